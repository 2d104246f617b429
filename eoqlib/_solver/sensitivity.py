"""How the optimum moves when one parameter at a time does."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from eoqlib._custom.functions import Scaled
from eoqlib._custom.model import Custom
from eoqlib._messages import Progress
from eoqlib._solver.choose import Solver, check_solver, numbers
from eoqlib._solver.many import noted
from eoqlib._solver.solve import check_model, solve
from eoqlib.models._base import Model
from eoqlib.models._inflation import Normal, Regime, Uniform
from eoqlib.models._parameters import ANY, check_names, declared
from eoqlib.models._supplied import FromScipy

_PERCENTAGES = (-50, -25, 25, 50)


class _Change(NamedTuple):
    """A parameter, with either a percentage to change it by or a value to give it."""

    name: str
    percentage: float | None = None
    value: Any = None


def sensitivity(
    model: Model,
    parameters: str | Iterable[str] | Mapping[str, Iterable[Any]] | None = None,
    percentages: Iterable[float] = _PERCENTAGES,
    values: Mapping[str, Iterable[Any]] | None = None,
    *,
    solver: Solver = solve,
) -> pd.DataFrame:
    """Solve again with one parameter changed at a time; one row for each change.

    Each of ``parameters`` is changed by each of ``percentages``. ``values`` maps parameters to
    explicit values to try, and may be given in place of ``parameters``. With neither, every
    parameter is changed. A percentage change of a random inflation rate moves its mean and keeps
    its spread. Raising a function by 10% multiplies each of its values by 1.1.

    The columns are ``parameter``, ``change_percent``, ``parameter_value``, those of
    :class:`Solution`, ``value_change_percent`` and ``note``. A change that cannot be solved keeps
    its row, with missing results and the reason in ``note``.

    With ``solver=solve_steady`` there is no horizon. The columns are then those of
    :class:`SteadySolution`, with ``profit_rate`` for ``cost_rate`` if the model has a price.
    ``solver`` may also be :func:`free_schedule`, or your own function of a model that returns
    what one of those does, or what :func:`choose` does.

    >>> model = eoqlib.example("uthayakumar-geetha-1")
    >>> table = eoqlib.sensitivity(model, "backlog_fraction", percentages=[-50, 100])
    >>> table.n.tolist()
    [9, <NA>]
    >>> table.note[1]
    'backlog_fraction must be a number from 0 to 1, not 1.12'
    >>> eoqlib.sensitivity(model, {"order_cost": [100, 400]}).n.tolist()
    [19, 9]
    >>> table = eoqlib.sensitivity(model, {"order_cost": [100, 400]}, solver=eoqlib.solve_steady)
    >>> table.cycle_length.round(2).tolist()
    [0.54, 1.09]
    """
    check_model(model)
    check_solver(solver)
    if isinstance(parameters, Mapping | pd.DataFrame):
        if values is not None:
            raise TypeError("give the values once: in place of parameters, or as values")
        values = {str(name): tried for name, tried in parameters.items()}
        parameters = None
    if values is not None and not isinstance(values, Mapping):
        raise TypeError(f"values must map parameter names to lists of values, not {values!r}")
    settings = _settings(model)
    # The model itself is solved first, so that a solver which does not suit it is refused at once.
    first = None if solver is solve else numbers(solver(model))
    is_steady = first is not None and "cost_rate" in first
    if parameters is None and values is not None and percentages is not _PERCENTAGES:
        warnings.warn("percentages are ignored, since no parameters are named", stacklevel=2)
    if parameters is None:
        every = [name for name in settings if not (is_steady and name == "horizon")]
        parameters = every if values is None else []
    names, values = _listed(parameters), values or {}
    check_names(type(model), [*names, *values], also=settings.keys() - declared(type(model)))
    steps = [ANY("each of percentages", step) for step in _listed(percentages)]
    changes = [_Change(name, percentage=step) for name in names for step in steps]
    changes += [_Change(name, value=x) for name in values for x in _listed(values[name])]

    table, variants = _changed(model, changes)
    solved = _compared(model, list(variants.values()), solver, first).set_axis(list(variants))
    notes = table.pop("note").copy()  # pandas 2 warns on writing to a view
    notes[list(variants)] = solved.pop("note").tolist()
    return table.join(solved).assign(note=notes)


def _changed(model: Model, changes: list[_Change]) -> tuple[pd.DataFrame, dict[int, Model]]:
    """A row for each change, and the models of those rows whose ``note`` is empty."""
    settings, rows, variants = _settings(model), [], {}
    for row, (name, step, value) in enumerate(changes):
        base, note = settings[name] if name in settings else getattr(model, name), ""
        try:
            value = value if step is None else _scaled(name, base, 1 + step / 100)
            variants[row] = model.replace(**{name: value})
            step = _percentage(base, value) if step is None else step
        except (TypeError, ValueError) as error:
            note = str(error)
        rows.append((name, step, value, note))
    table = pd.DataFrame(rows, columns=["parameter", "change_percent", "parameter_value", "note"])
    return table.astype({"change_percent": "Float64"}), variants


def _compared(
    model: Model, variants: list[Model], solver: Solver, first: dict[str, float] | None
) -> pd.DataFrame:
    """Each variant's optimum, against the model's. ``first`` is that, unless it needs solve."""
    models = [model, *variants]
    solved = noted(models) if first is None else _one_by_one(first, variants, solver)
    if problem := solved.note[0]:
        raise ValueError(problem)
    if "cost_rate" in solved and model.maximise:
        solved["profit_rate"] = -solved.pop("cost_rate")
    value = next(solved[name] for name in ("profit_rate", "cost_rate", "value") if name in solved)
    is_comparable = [other.maximise == model.maximise for other in models]  # a price makes a profit
    solved["value_change_percent"] = (100 * (value - value[0]) / abs(value[0])).where(is_comparable)
    return solved[1:]


def _one_by_one(first: dict[str, float], models: list[Model], solver: Solver) -> pd.DataFrame:
    """``first``, and then each model's optimum or a ``note`` that says why it has none."""
    rows, notes, progress = [first], [""], Progress()
    for done, model in enumerate(models):
        progress(f"{done:,} of {len(models):,} changes are solved")
        try:
            row, note = numbers(solver(model)), ""
        except ValueError as error:
            row, note = {}, str(error)
        rows.append(row)
        notes.append(note)
    kinds = {name: "Int64" if name == "n" else "Float64" for name in first}
    return pd.DataFrame(rows, columns=list(first)).astype(kinds).assign(note=notes)


def _settings(model: Model) -> dict[str, Any]:
    """The values that are changed when none is named."""
    if not isinstance(model, Custom):
        return {name: getattr(model, name) for name in declared(type(model))}
    keywords = model._keywords
    # Most of Custom's keywords are not in use, and a percentage of 0 or of None changes nothing.
    in_use = {name: x for name, x in keywords.items() if callable(x) or (type(x) is float and x)}
    if model.backlog_fraction == 1:
        del in_use["backlog_fraction"]
    return {**in_use, **model.parameters}


def _percentage(base: object, value: object) -> float | None:
    """The change from one to the other, where both are numbers and the base is not 0."""
    if isinstance(base, float) and base != 0 and isinstance(value, Real | Decimal):
        return 100 * (float(value) / base - 1)
    return None


def _listed(items: Any) -> list[Any]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _scaled(name: str, value: Any, factor: float) -> Any:
    if isinstance(value, float):
        return float(f"{value * factor:.15g}")  # 0.7 up by half is 1.05, not 1.0499999999999998
    if type(value) is tuple:
        return tuple(_scaled(name, period, factor) for period in value)
    if type(value) is Regime:
        internal, external = _scaled(name, (value.internal, value.external), factor)
        return replace(value, internal=internal, external=external)
    if type(value) is Normal:
        return replace(value, mean=_scaled(name, value.mean, factor))
    if type(value) is Uniform:
        shift = (factor - 1) * (value.low + value.high) / 2
        return Uniform(low=value.low + shift, high=value.high + shift)
    if type(value) is FromScipy:
        return replace(value, rates=value.rates + (factor - 1) * value.mean)
    if hasattr(value, "mgf"):
        raise ValueError(
            f"{name}: a supplied distribution has no mean to scale; pass values instead"
        )
    if callable(value):
        return Scaled(value, factor)
    raise ValueError(f"{name} is {value!r}, which has no percentage; pass values instead")
