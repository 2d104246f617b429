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
#: How one printed number follows from the other printed numbers of its row.
Formula: TypeAlias = Callable[[Numbers], float]
#: A change to every model that a row is computed from. The controls use it to spoil them.
Alter: TypeAlias = Callable[[Any], Any]
M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Row:
    """One row of a paper's table, computed again. Both readings map columns to numbers."""

    #: From the printed equations and stated parameters, taking nothing from the table.
    printed: Numbers
    #: From the recovered calculation. A column that it only takes as input is left out.
    recovered: Numbers = field(default_factory=dict)
    #: What the recovered calculation does differently.
    how: str = ""
    #: The last place of the columns whose table drops trailing zeros.
    last_place: Numbers = field(default_factory=dict)
    #: For each column whose recovered number rests on something that we fitted, what that is.
    fitted: Mapping[str, str] = field(default_factory=dict)
    #: The same, for something that the text leaves out and both readings need.
    supplied: Mapping[str, str] = field(default_factory=dict)
    #: The columns that follow from other printed numbers, besides T and t₁, and how they do.
    follows: Mapping[str, Formula] = field(default_factory=dict)
    #: The evidence that the row's printed n is not the best, if there is any.
    refutation: str = ""
    #: The numbers that the recovered calculation reads from the table, and does not find.
    given: Numbers = field(default_factory=dict)
    #: What a reader must know about this row's recovered numbers, and about few other rows'.
    note: str = ""


@dataclass(frozen=True)
class Repeat:
    """The formula of a number that is another row's, because what the row changes has no effect."""

    number: float

    def __call__(self, _: Numbers) -> float:
        return self.number


@dataclass(frozen=True)
class Policy:
    """The optimum that a paper prints for one of its examples. k is None if it prints none."""

    example: str
    n: int
    k: float | None
    value: str


@dataclass(frozen=True)
class Recovery:
    """A calculation that we found by search, and what it took to find it.

    ``covers`` and ``fixed_by`` are conditions on the audit's columns, for ``DataFrame.query``.
    """

    name: str
    #: Each way in which it departs from the paper's equations and stated parameters.
    choices: tuple[str, ...]
    #: The printed numbers that it is offered for.
    covers: str
    #: Those of them that are needed to settle its choices. It predicts the others.
    fixed_by: str


@dataclass(frozen=True)
class Paper:
    """A paper's entry in the audit."""

    name: str
    title: str
    #: The corrected model with the parameters that the paper states for a table and a row.
    stated: Callable[[str, str], Model]
    #: That row computed again, given its table, label and printed numbers, and optionally an Alter.
    recompute: Callable[..., Row]
    #: For each example's name, the table whose row "optimum" holds its printed policy.
    examples: Mapping[str, str]
    #: The column that holds the cost or profit.
    value_column: str
    recoveries: tuple[Recovery, ...] = ()

    def numbers(self) -> pd.DataFrame:
        """Every result number, as a string exactly as printed: table, row, column, printed."""
        return _read(self.name).copy()

    def table(self, name: str) -> pd.DataFrame:
        """One table's numbers as text, in the form that :func:`eoqlib.check_table` takes.

        If each row sets a parameter, the index holds that parameter's value, or its change in
        percent. If the rows set several, the index starts with the parameter's name.

        >>> eoqlib.papers.PAPERS["uthayakumar-geetha"].table("Table 3").loc["fresh_time"].TC.iloc[0]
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
        """The numbers of one row, by column."""
        numbers = self.numbers()
        cells = numbers[(numbers.table == table) & (numbers.row == row)]
        return dict(zip(cells.column, cells.printed, strict=True))

    def policies(self) -> list[Policy]:
        """The printed optimum of each example."""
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
    """Row labels such as "θ = 0.04" and "A +50%" as names and numbers, if all are of that form."""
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
    """The model that a row label describes: "θ = 0.04" or "A +50%". Others leave it unchanged."""
    symbol, *change = row.split()
    name = {p.symbol: name for name, p in declared(type(model)).items()}.get(symbol)
    if name is None:
        return model
    if change[0] == "=":
        return model.replace(**{name: float(change[1])})
    return model.replace(**{name: getattr(model, name) * (1 + float(change[0][:-1]) / 100)})


def fixed_n(row: str) -> int | None:
    """The n of a row labelled like "n = 12"."""
    return int(row[4:]) if row.startswith("n = ") else None


def cheapest_k(cost: Callable[[Array, Array], Array], n: Array) -> tuple[Array, Array]:
    """For each n, the k in [0, 1] that minimises cost(n, k), and that cost."""

    def restrict(rows: Any) -> Callable[[Array], Array]:
        return lambda k: cost(n[rows], k)

    with np.errstate(all="ignore"):
        return minimise(restrict(slice(None)), restrict)


def counts(n: Iterable[int]) -> Array:
    return np.array(list(n))


def best_row(table: pd.DataFrame, column: str, n: int | None = None) -> Numbers:
    """The row of a table for one n or, without one, the row in which a column is least."""
    at = table[column].argmin() if n is None else table.n.tolist().index(n)
    return {str(name): float(values.iloc[at]) for name, values in table.items()}


def percent_change(new: float, base: float) -> float:
    return 100 * (new / base - 1)


def refute(
    n: int, values: Mapping[int, float], column: str, *, matched: bool, maximise: bool = False
) -> str:
    """A sentence that names the nearest n with a better value than the printed n, if any has one.

    ``values`` come from the recovered calculation, and ``matched`` says whether that gives the
    row's printed ``column``.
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
