"""Evidence against a row of section 4.2 that needs nothing but the printed numbers.

The recovered calculation is no judge of n. It rises as n falls, and would refute almost any n.
"""

from collections.abc import Mapping

from eoqlib.papers._paper import Shown


def outdone(shown: Shown, rate: float, table: Mapping[float, Shown]) -> str:
    """A sentence if a neighbouring n earns more than the row shown, whose I_e is ``rate``.

    ``table`` holds Table 4.2.3's rows by their I_e. A policy's profit is a straight line in I_e,
    and the best of such lines curves upwards. So if two rows have the same n, then beyond them
    that n earns at least the line through their profits. No table of true optima falls below it.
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
