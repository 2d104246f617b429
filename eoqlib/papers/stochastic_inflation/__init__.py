"""The thesis chapter on stochastic inflation: its entry in the audit.

Each of its two sections has a module, and ``own_index`` tests our reading of its price index.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from eoqlib.models._examples import example
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers._paper import Alter, Paper, Recovery, Row, Shown, unchanged
from eoqlib.papers.stochastic_inflation import section_4_2, section_4_3


def _stated(table: str, row: str) -> StochasticInflation:
    if table.startswith("Example"):
        return example(f"stochastic-inflation-{table.split()[1]}")
    return (section_4_2 if " 4.2." in table else section_4_3).stated_model(row)


@cache
def _by_interest_earned() -> dict[float, Shown]:
    rows = PAPER.numbers().query("table == 'Table 4.2.3'").row.unique()
    return {float(row.split()[-1]): PAPER.shown("Table 4.2.3", row) for row in rows}


def _refutation(shown: Shown, rate: float, table: Mapping[float, Shown]) -> str:
    """Return a sentence if a neighbouring n earns more than the row shown, whose I_e is ``rate``.

    This uses only printed numbers: ``table`` holds Table 4.2.3's rows by their I_e. The recovered
    calculation cannot judge n, because it rises as n falls, and so would refute almost any n.

    A policy's profit is linear in I_e, so the best profit for one n is convex in I_e. If two rows
    have the same n, then outside them that n earns at least the line through their profits. No
    table of true optima falls below that line.
    """
    n = int(shown["n"])
    for rival in (n - 1, n + 1):
        rates = [x for x, row in table.items() if int(row["n"]) == rival]
        if len(rates) < 2 or min(rates) <= rate <= max(rates):
            continue
        low, high = min(rates), max(rates)
        share = (rate - low) / (high - low)
        line = (1 - share) * float(table[low]["profit"]) + share * float(table[high]["profit"])
        rounding = 1 + abs(1 - share) + abs(share)  # each of the three profits may be out by 1
        if (gain := line - float(shown["profit"])) > rounding:
            return (
                f"n = {rival} earns {gain:,.0f} more than this row's profit, by the thesis's own "
                f"profits for n = {rival} at I_e = {low:g} and {high:g}"
            )
    return ""


def _recompute(table: str, row: str, shown: Shown, alter: Alter = unchanged) -> Row:
    model = _stated(table, row)
    section = section_4_2 if " 4.2." in table else section_4_3
    found = section.recompute(model, table, row, shown, alter)
    rate = model.interest_earned
    if model == _stated("Table 4.2.3", f"I_e = {rate}"):  # true of every base row too
        return replace(found, refutation=_refutation(shown, rate, _by_interest_earned()))
    return found


_RECOVERIES = (
    Recovery(
        "The calculation for section 4.2's tables",
        (
            "the exponent of the expected price index has the opposite sign",
            "the variance of inflation is used as its standard deviation",
            "the last cycle is not discounted",
            "K₂ and K₃ stop one cycle early",
            "θ is 0.2 wherever 0.1 is stated",
            "n and the case are read from each row",
            "T₁ is searched for from M + (T − M)/n in case 1, and from M/n in case 2",
            "that search stops once it is within 0.0001 of its goal",
            "case 2 pays case 1's interest charges",
            "case 2 earns interest on M − T₁²/2, in place of M − T₁/2",
            "Table 4.2.6's values of μ are taken in reverse order",
            "the row for interest earned of 0.18 is run with 0.17",
            "the row s = 20 is run with 15",
        ),
        covers="table.str.startswith('Table 4.2.') and column in ['T₁', 'profit']",
        # It does not give the examples, so we start from the base row. Case 2 needs two more.
        fixed_by="row in ['I = 0.05', 'M = 0.04', 'M = 0.3'] or column == 'profit' and ("
        "row in ['I_e = 0.18', 's = 20'] or table == 'Table 4.2.6' and row != 'μ = 0.08')",
    ),
    Recovery(
        "The search for T₁ in section 4.2's examples",
        (
            "it runs to the upper limit of case 1 in Example 4.2.1",
            "it runs to the upper limit of case 2 in Example 4.2.1",
            "it runs to the lower limit of case 1 in Example 4.2.2",
        ),
        covers="table.str.startswith('Example 4.2.') and row != 'optimum' and column == 'T₁'",
        fixed_by="table == 'Example 4.2.1' or row == 'case 1'",
    ),
    Recovery(
        "The calculation for section 4.3",
        (
            "in one term of the last cycle, the variance of r₂ multiplies T² in place of tₙ²",
            "the same is done with the variance of r₃",
            "n may be odd, and n₁ is then rounded up",
            "the limit on n is H/M rounded up",
            "the three rows with interest charged below 0.15 are in case 1",
            "those three rows are all run with interest charged of 0.01",
            "where the printed T implies another n than its best, it goes on from that n",
            "in the row θ = 0.001 it goes on from the printed T₁, which is outside case 2",
        ),
        covers="table.str.contains(' 4.3.', regex=False)",
        # The example settles the first two choices, an odd n the third, and M = 0.7 the fourth.
        fixed_by="column == 'profit' and row in ['optimum', 'd = 0.18', 'θ = 0.001'] "
        "or column == 'n' and row == 'M = 0.7' "
        "or column in ['T₁', 'profit'] and row in ['I_r = 0.01', 'I_r = 0.05', 'I_r = 0.1']",
    ),
)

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
    _RECOVERIES,
)
