"""Which printed numbers are results of their own, and which follow from other printed numbers."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from eoqlib.models._base import Model
from eoqlib.papers._paper import Formula, Numbers, Paper, Row, fixed_n
from eoqlib.papers._verdicts import last_place, matches, parse


@dataclass(frozen=True)
class Repeat:
    """The formula of a number that is another row's, because what the row changes has no effect."""

    number: float

    def __call__(self, _: Numbers) -> float:
        return self.number


def formulas(horizon: float, label: str, row: Row) -> dict[str, Formula]:
    """How each dependent column of a row follows from the row's other printed numbers."""
    return {
        "T": lambda numbers: horizon / (fixed_n(label) or numbers["n"]),
        "t₁": lambda numbers: numbers["k"] * horizon / (fixed_n(label) or numbers["n"]),
        **row.follows,
    }


def dependence(paper: Paper, rows: Mapping[tuple[str, str], Row]) -> list[str]:
    """For each of a paper's numbers, why it is not independent, or "" if it is.

    A repeat is the same quantity, for the same parameters, with the same digits. Of such a set,
    the first with the most digits is the independent one.
    """
    numbers = paper.numbers()
    models = {labels: paper.stated(*labels) for labels in rows}
    found = [""] * len(numbers)
    seen: dict[tuple[Model, str], list[float]] = defaultdict(list)
    for i in numbers.printed.map(last_place).sort_values(kind="stable").index:
        table, label, column, printed = numbers.loc[i]
        model = models[table, label]
        earlier = seen[model, column]
        formula = formulas(model.horizon, label, rows[table, label]).get(column)
        if isinstance(formula, Repeat):
            found[i] = "it repeats another printed number, since the row's change has no effect"
        elif formula:
            found[i] = "it follows from other printed numbers"
        elif any(x == parse(printed) if column == "n" else matches(printed, x) for x in earlier):
            found[i] = "it repeats another printed number"
        earlier.append(parse(printed))
    return found
