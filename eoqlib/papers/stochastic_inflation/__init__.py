"""The thesis chapter on stochastic inflation, with a module for each of its two sections."""

from dataclasses import replace
from functools import cache

from eoqlib.models._examples import example
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers._paper import Alter, Paper, Row, Shown, unchanged
from eoqlib.papers.stochastic_inflation import section_4_2, section_4_3
from eoqlib.papers.stochastic_inflation._recoveries import RECOVERIES
from eoqlib.papers.stochastic_inflation._refutation import outdone


def _stated(table: str, row: str) -> StochasticInflation:
    if table.startswith("Example"):
        return example(f"stochastic-inflation-{table.split()[1]}")
    return (section_4_2 if " 4.2." in table else section_4_3).stated_model(row)


@cache
def _by_interest_earned() -> dict[float, Shown]:
    rows = PAPER.numbers().query("table == 'Table 4.2.3'").row.unique()
    return {float(row.split()[-1]): PAPER.shown("Table 4.2.3", row) for row in rows}


def _recompute(table: str, row: str, shown: Shown, alter: Alter = unchanged) -> Row:
    model = _stated(table, row)
    section = section_4_2 if " 4.2." in table else section_4_3
    found = section.recompute(model, table, row, shown, alter)
    rate = model.interest_earned
    if model == _stated("Table 4.2.3", f"I_e = {rate}"):  # that table's rows, and every base row
        return replace(found, refutation=outdone(shown, rate, _by_interest_earned()))
    return found


PAPER = Paper(
    "stochastic-inflation",
    "The thesis chapter",
    _stated,
    _recompute,
    {
        f"stochastic-inflation-{number}": f"Example {number}"
        for number in ("4.2.1", "4.2.2", "4.3.1")
    },
    "profit",
    RECOVERIES,
)
