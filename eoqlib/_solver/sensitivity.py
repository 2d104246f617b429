"""One-at-a-time sensitivity analysis: change one parameter, and solve the model again.

Each row is a full solve, and is as reliable as its solver. Interactions between parameters are not
explored.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from eoqlib._messages import Progress, warn
from eoqlib._solver.choose import Solver, check_solver, numbers
from eoqlib._solver.solve import check_model, solve, solve_with_notes
from eoqlib.models._base import Model
from eoqlib.models._inflation import FromScipy, Normal, Regime, Uniform
from eoqlib.models._parameters import ANY, check_names

_PERCENTAGES = (-50, -25, 25, 50)


@dataclass(frozen=True)
class Scaled:
    """A function multiplied by a factor. It takes the same arguments as the function."""

    function: Callable[..., float]
    factor: float

    def __call__(self, *arguments: float, **named: float) -> float:
        return self.factor * self.function(*arguments, **named)

    @property
    def __wrapped__(self) -> Callable[..., float]:
        return self.function

    def __repr__(self) -> str:
        return f"{self.factor:.15g} × the function"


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
    """Tabulate how the optimum changes when one parameter at a time is changed.

    Parameters
    ----------
    model : Model
        The base case.
    parameters : str, iterable of str or mapping, optional
        The parameters to change by each of ``percentages``. A mapping is taken as ``values``. With
        neither ``parameters`` nor ``values``, every parameter is changed.
    percentages : iterable of float, default (-50, -25, 25, 50)
        The changes. For a random inflation rate they move the mean and keep the spread. Raising a
        function by 10% multiplies each of its values by 1.1.
    values : mapping of str to iterable, optional
        Explicit values to try for each parameter.
    solver : callable, default :func:`solve`
        It may also be :func:`solve_steady`, :func:`free_schedule`, or your own function of a model
        that returns what one of those does, or what :func:`choose` does.

    Returns
    -------
    DataFrame
        A row for each change. The columns are ``parameter``, ``change_percent``,
        ``parameter_value``, the numbers that the solver returns, ``value_change_percent`` and
        ``note``. Under :func:`solve_steady`, a model with a price has ``profit_rate`` in place of
        ``cost_rate``. A change that cannot be solved keeps its row, with missing results and the
        reason in ``note``.

    Raises
    ------
    ValueError
        If a name is not a parameter, or if the base case cannot be solved.

    Examples
    --------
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
    settings = model._parameters_in_use()
    # The model itself is solved first, so that a solver which does not suit it is refused at once.
    first = None if solver is solve else numbers(solver(model))
    is_steady = first is not None and "cost_rate" in first
    if parameters is None and values is not None and percentages is not _PERCENTAGES:
        warn("percentages are ignored, since no parameters are named")
    if parameters is None:
        every = [name for name in settings if not (is_steady and name == "horizon")]
        parameters = every if values is None else []
    names, values = _listed(parameters), values or {}
    check_names(type(model), [*names, *values], also=model._extra_parameters())
    steps = [ANY("each of percentages", step) for step in _listed(percentages)]
    changes = [_Change(name, percentage=step) for name in names for step in steps]
    changes += [_Change(name, value=x) for name in values for x in _listed(values[name])]

    table, variants = _changed(model, changes)
    solved = _compared(model, list(variants.values()), solver, first).set_axis(list(variants))
    notes = table.pop("note").copy()  # pandas 2 warns on writing to a view
    notes[list(variants)] = solved.pop("note").tolist()
    return table.join(solved).assign(note=notes)


def _changed(model: Model, changes: list[_Change]) -> tuple[pd.DataFrame, dict[int, Model]]:
    """Return a row for each change, and the models of those rows whose ``note`` is empty."""
    settings, rows, variants = model._parameters_in_use(), [], {}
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
    """Compare each variant's optimum with the model's, which is ``first`` if that is known."""
    models = [model, *variants]
    solved = solve_with_notes(models) if first is None else _one_by_one(first, variants, solver)
    if problem := solved.note[0]:
        raise ValueError(problem)
    if "cost_rate" in solved and model.maximise:
        solved["profit_rate"] = -solved.pop("cost_rate")
    value = next(solved[name] for name in ("profit_rate", "cost_rate", "value") if name in solved)
    is_comparable = [other.maximise == model.maximise for other in models]  # a price makes a profit
    solved["value_change_percent"] = (100 * (value - value[0]) / abs(value[0])).where(is_comparable)
    return solved[1:]


def _one_by_one(first: dict[str, float], models: list[Model], solver: Solver) -> pd.DataFrame:
    """Tabulate ``first``, and then each model's optimum or a note on why it has none."""
    rows, notes, progress = [first], [""], Progress()
    for done, model in enumerate(models):
        progress(f"{done:,} of {len(models):,} changes solved")
        try:
            row, note = numbers(solver(model)), ""
        except ValueError as error:
            row, note = {}, str(error)
        rows.append(row)
        notes.append(note)
    kinds = {name: "Int64" if name == "n" else "Float64" for name in first}
    return pd.DataFrame(rows, columns=list(first)).astype(kinds).assign(note=notes)


def _percentage(base: object, value: object) -> float | None:
    """Return the change in percent, if both are numbers and the base is not 0."""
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
