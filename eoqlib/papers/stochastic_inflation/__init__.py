"""The thesis chapter on stochastic inflation, with a module for each of its two sections."""

from eoqlib.papers._paper import Paper, Row, Shown
from eoqlib.papers.stochastic_inflation import section_4_2, section_4_3


def _recompute(table: str, row: str, shown: Shown) -> Row:
    return (section_4_2 if " 4.2." in table else section_4_3).recompute(table, row, shown)


PAPER = Paper(
    "stochastic-inflation",
    "The thesis chapter",
    _recompute,
    {
        f"stochastic-inflation-{number}": f"Example {number}"
        for number in ("4.2.1", "4.2.2", "4.3.1")
    },
    "profit",
)
