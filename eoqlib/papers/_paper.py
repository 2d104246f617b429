"""What the audit needs from a paper, and the tools that the five papers' modules share."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from eoqlib._numerics import Array
from eoqlib._numerics.minimise import minimise
from eoqlib.models._base import Model
from eoqlib.models._parameters import declared

Numbers: TypeAlias = Mapping[str, float]
Shown: TypeAlias = Mapping[str, str]
#: A function that derives one printed number from the other printed numbers of its row.
Formula: TypeAlias = Callable[[Numbers], float]
#: A function applied to every model that a row is computed from, by which a control perturbs them.
Alter: TypeAlias = Callable[[Any], Any]
M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Row:
    """One row of a paper's table, recomputed in two ways.

    Attributes
    ----------
    printed : mapping of str to float
        The number in each column, from the printed equations and the stated parameters. Nothing is
        taken from the table.
    recovered : mapping of str to float
        The number in each column, from the recovered calculation. A column that the calculation
        only takes as input is left out.
    how : str
        How the recovered calculation differs from the printed equations.
    last_place : mapping of str to float
        One unit of the last decimal place, for each column that drops its trailing zeros.
    fitted : mapping of str to str
        What we fitted, for each column whose recovered number depends on a fit.
    supplied : mapping of str to str
        What we supplied, for each column where both calculations need something that the text
        leaves out.
    follows : mapping of str to callable
        A formula for each column, besides T and t₁, that follows from other printed numbers.
    refutation : str
        The evidence that the row's printed n is not optimal, if there is any.
    given : mapping of str to float
        The numbers that the recovered calculation reads from the table.
    note : str
        A caveat that applies to this row's recovered numbers, but not to most rows.
    """

    printed: Numbers
    recovered: Numbers = field(default_factory=dict)
    how: str = ""
    last_place: Numbers = field(default_factory=dict)
    fitted: Mapping[str, str] = field(default_factory=dict)
    supplied: Mapping[str, str] = field(default_factory=dict)
    follows: Mapping[str, Formula] = field(default_factory=dict)
    refutation: str = ""
    given: Numbers = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Repeat:
    """A constant formula, for a number on which its row's change of parameter has no effect."""

    number: float

    def __call__(self, _: Numbers) -> float:
        return self.number


@dataclass(frozen=True)
class Policy:
    """The optimum that a paper prints for one of its examples.

    Attributes
    ----------
    example : str
        The example's name, as :func:`eoqlib.example` takes it.
    n : int
        The number of cycles.
    k : float or None
        The share of a cycle with stock (without stock, in Roy and Chaudhuri), or None if the paper
        prints none.
    value : str
        The cost or profit, as it is printed.
    """

    example: str
    n: int
    k: float | None
    value: str


@dataclass(frozen=True)
class Recovery:
    """A description of a recovered calculation, and of the choices that it needs.

    Attributes
    ----------
    name : str
        What the book calls the calculation.
    choices : tuple of str
        Each way in which it departs from the paper's equations and stated parameters.
    covers : str
        A condition on the audit's columns, for ``DataFrame.query``, which selects the printed
        numbers that the calculation is offered for.
    fixed_by : str
        A condition that selects those of them that are needed to settle its choices. The
        calculation predicts the others.
    """

    name: str
    choices: tuple[str, ...]
    covers: str
    fixed_by: str


@dataclass(frozen=True)
class Paper:
    """A paper's entry in the audit: its printed numbers, and how to recompute them.

    ``eoqlib.papers.PAPERS`` holds the five entries by name, and each paper's module has its own as
    ``PAPER``.

    Attributes
    ----------
    name : str
        The name that :func:`eoqlib.audit` takes.
    title : str
        The name that figures show.
    stated : callable
        ``stated(table, row)`` returns the corrected model, with the parameters that the paper
        states for that row.
    recompute : callable
        ``recompute(table, row, shown)`` returns a ``Row``, given the row's printed numbers. An
        optional fourth argument is a function to apply to every model that it uses.
    examples : mapping of str to str
        For each example's name, the table whose row "optimum" holds its printed policy.
    value_column : str
        The column that holds the cost or profit.
    recoveries : tuple of Recovery
        The recovered calculations.

    Examples
    --------
    >>> paper = eoqlib.papers.PAPERS["rajoria"]
    >>> paper.title, paper.value_column
    ('Rajoria, Saini and Chauhan', 'TC')
    """

    name: str
    title: str
    stated: Callable[[str, str], Model]
    recompute: Callable[..., Row]
    examples: Mapping[str, str]
    value_column: str
    recoveries: tuple[Recovery, ...] = ()

    def numbers(self) -> pd.DataFrame:
        """Return every result that the paper prints.

        Returns
        -------
        pandas.DataFrame
            One row for each number, with the columns ``table``, ``row``, ``column`` and
            ``printed``. The last is text, exactly as it is printed.

        Examples
        --------
        >>> eoqlib.papers.PAPERS["rajoria"].numbers().iloc[0].tolist()
        ['Example', 'optimum', 'n', '18']
        """
        return _read(self.name).copy()

    def table(self, name: str) -> pd.DataFrame:
        """Return one printed table, in the form that :func:`eoqlib.check_table` takes.

        Parameters
        ----------
        name : str
            The table's name, such as "Table 1" or "Example".

        Returns
        -------
        pandas.DataFrame
            The numbers as text, exactly as they are printed. If each row sets a parameter, the
            index holds that parameter's value, or its change in percent. If the rows set several
            parameters, the index has the parameter's name as its first level.

        Raises
        ------
        ValueError
            If the paper has no such table. The message lists those that it has.

        Examples
        --------
        >>> table = eoqlib.papers.PAPERS["uthayakumar-geetha"].table("Table 3")
        >>> table.loc["fresh_time"].TC.iloc[0]
        '10981'
        """
        labels = list(self._cells(name).row.unique())
        table = pd.DataFrame([self.shown(name, label) for label in labels])
        return table.set_axis(_settings(labels, type(self.stated(name, "base"))))

    def _cells(self, table: str) -> pd.DataFrame:
        """Return the rows of ``numbers()`` that belong to one table, which must exist."""
        numbers = self.numbers()
        cells = numbers[numbers.table == table]
        if cells.empty:
            known = ", ".join(numbers.table.unique())
            raise ValueError(f"{self.name} has no {table!r}; it has {known}")
        return cells

    def shown(self, table: str, row: str) -> Shown:
        """Return the printed numbers of one row.

        Parameters
        ----------
        table, row : str
            The table's name and the row's label, as in :meth:`numbers`.

        Returns
        -------
        mapping of str to str
            The text of each number, by column. It is empty if there is no such row.

        Examples
        --------
        >>> eoqlib.papers.PAPERS["mehta-shah"].shown("Example", "optimum")
        {'n': '56', 'T': '0.008', 'TC': '1034564.87'}
        """
        numbers = self.numbers()
        cells = numbers[(numbers.table == table) & (numbers.row == row)]
        return dict(zip(cells.column, cells.printed, strict=True))

    def policies(self) -> list[Policy]:
        """Return the printed optimum of each of the paper's examples.

        Returns
        -------
        list of Policy
            Each has the attributes ``example``, ``n``, ``k`` and ``value``.

        Examples
        --------
        >>> eoqlib.papers.PAPERS["rajoria"].policies()
        [Policy(example='rajoria', n=18, k=0.551402, value='30861.20')]
        """
        found = []
        for example, table in self.examples.items():
            shown = self.shown(table, "optimum")
            k = float(shown["k"]) if "k" in shown else None
            if "T₁" in shown:
                k = float(shown["T₁"]) / float(shown["T"])
            found.append(Policy(example, int(shown["n"]), k, shown[self.value_column]))
        return found


@cache
def _read(name: str) -> pd.DataFrame:
    with (files(__package__) / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype=str, keep_default_na=False)


def _settings(labels: list[str], kind: type[Model]) -> "pd.Index[Any]":
    """Make an index of row labels.

    If all are of the form "θ = 0.04" or "A +50%", they become parameters' names and numbers.
    """
    words = [label.replace(" = ", " ").split() for label in labels]
    if not all(re.search(" = |%$", label) for label in labels):
        return pd.Index(labels, name="row")
    known = {p.symbol: name for name, p in declared(kind).items()}
    names = [known.get(symbol, symbol) for symbol, _ in words]
    values = pd.to_numeric(pd.Series([setting.rstrip("%") for _, setting in words]))
    if len(set(names)) == 1:
        return pd.Index(values, name=names[0])
    levels = ["parameter", "percent" if labels[0].endswith("%") else "value"]
    return pd.MultiIndex.from_arrays([names, values], names=levels)


def unchanged(model: M) -> M:
    return model


def variant(model: M, row: str) -> M:
    """Apply a row label such as "θ = 0.04" or "A +50%" to a model. Other labels change nothing."""
    symbol, *change = row.split()
    name = {p.symbol: name for name, p in declared(type(model)).items()}.get(symbol)
    if name is None:
        return model
    if change[0] == "=":
        return model.replace(**{name: float(change[1])})
    return model.replace(**{name: getattr(model, name) * (1 + float(change[0][:-1]) / 100)})


def fixed_n(row: str) -> int | None:
    """Return the n of a row label such as "n = 12", or None for any other label."""
    return int(row[4:]) if row.startswith("n = ") else None


def cheapest_k(cost: Callable[[Array, Array], Array], n: Array) -> tuple[Array, Array]:
    """For each n, find the k in [0, 1] that minimises cost(n, k). Return both k and the cost."""

    def restrict(rows: Any) -> Callable[[Array], Array]:
        return lambda k: cost(n[rows], k)

    with np.errstate(all="ignore"):
        return minimise(restrict(slice(None)), restrict)


def counts(n: Iterable[int]) -> Array:
    return np.array(list(n))


def best_row(table: pd.DataFrame, column: str, n: int | None = None) -> Numbers:
    """Return a table's row for the given n or, without one, the row that minimises a column."""
    at = table[column].argmin() if n is None else table.n.tolist().index(n)
    return {str(name): float(values.iloc[at]) for name, values in table.items()}


def percent_change(new: float, base: float) -> float:
    return 100 * (new / base - 1)


def refute(
    n: int, values: Mapping[int, float], column: str, *, matched: bool, maximise: bool = False
) -> str:
    """Return a sentence that names the nearest n with a better value than the printed n, or "".

    ``values`` come from the recovered calculation, and ``matched`` says whether that calculation
    gives the row's printed ``column``.
    """
    sign = 1 if maximise else -1
    gains = {m: sign * (value - values[n]) for m, value in values.items()}
    better = [m for m, gain in gains.items() if gain > 0]
    if not better:
        return ""
    rival = min(better, key=lambda m: (abs(m - n), -gains[m]))
    gain = f"{gains[rival]:,.0f}" if gains[rival] >= 100 else f"{gains[rival]:.3g}"
    source = f"calculation that gives this row's {column}" if matched else "recovered calculation"
    effect = f"earns {gain} more" if maximise else f"costs {gain} less"
    return f"n = {rival} {effect} under the {source}"
