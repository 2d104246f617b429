"""Section 4.3: two periods of inflation, each with an internal and an external normal rate."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import TypeAlias, cast

import numpy as np
import pandas as pd

from eoqlib._numerics import Array
from eoqlib.models._cycles import Cycles
from eoqlib.models._examples import example
from eoqlib.models._inflation import Normal, Regime, log_mgf
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers._paper import (
    Alter,
    Numbers,
    Row,
    Shown,
    counts,
    percent_change,
    refute,
    unchanged,
    variant,
)
from eoqlib.papers._verdicts import judge, matches
from eoqlib.papers.stochastic_inflation._profit import (
    Sums,
    best_of_case,
    follows,
    most_profitable,
    profit,
    summed,
    terms,
)

Rounding: TypeAlias = Callable[[Array], Array]


def check_periods(model: StochasticInflation) -> tuple[Regime, Regime]:
    """The model's two periods of inflation."""
    periods = getattr(model, "inflation", None)
    if type(periods) is not tuple or len(periods) != 2:
        raise ValueError(f"section 4.3 needs inflation to be two Regime periods, not {periods!r}")
    return periods[0], periods[1]


def _mgf(period: Regime, t: Array) -> Array:
    """A period's rate, applied from time 0."""
    w = period.internal_weight
    return np.exp(log_mgf(period.internal, w * t) + log_mgf(period.external, (1 - w) * t))


def _sums(
    model: StochasticInflation, n: Array, *, recovered: bool, rounding: Rounding = np.ceil
) -> Sums:
    """The thesis sets H₁ = n₁T, and gives no n₁ where that is not whole. We round it up."""
    (first, second), T = check_periods(model), model.horizon / n
    n1 = np.minimum(rounding(n * second.start / model.horizon), n - 1).astype(int)
    last = (n - 1) * T
    early = summed(model, partial(_mgf, first), Cycles(0.0, T, n1))
    late = summed(model, partial(_mgf, second), Cycles(n1 * T, T, n - 1 - n1))
    K1, K2, K3 = np.add(early, late)
    L = np.zeros(T.shape)  # both periods' terms are added, as printed
    for period, rate, weight in (
        (first, first.external, 1 - first.internal_weight),
        (second, second.internal, second.internal_weight),
    ):
        L += terms(model, partial(_mgf, period), last, T)[0]
        if recovered:  # in the bp term, this rate's variance is multiplied by T², not by t²
            variance = cast(Normal, rate).variance
            lost = model._bp * np.exp(-model.discount_rate * last) * _mgf(period, 2 * last)
            L -= lost * np.expm1(variance * (2 * weight) ** 2 * (T**2 - last**2) / 2)
    return Sums(T, K1, K2, K3, L)


def _tabulate(model: StochasticInflation, n: Array, sums: Sums) -> pd.DataFrame:
    cases = [best_of_case(model, n, sums, case, full_last_lot=True) for case in (1, 2)]
    return pd.concat(cases, ignore_index=True)


def printed_table(
    model: StochasticInflation, n: Iterable[int] = range(1, 301), rounding: Rounding = np.ceil
) -> pd.DataFrame:
    """For each n and each case, the T₁ that maximises the printed profit.

    K₃ is read without its factor a and with each period's own rates, as the ordering cost has it.
    Both of the last cycle's terms are discounted, as the interest components have them.
    ``rounding`` makes n₁, the number of cycles in the first period, a whole number.
    """
    m = counts(n)
    return _tabulate(model, m, _sums(model, m, recovered=False, rounding=rounding))


def _most_cycles(model: StochasticInflation) -> int:
    """⌈H/M⌉. Two rows need this, and not the H/M that the thesis's last cycle implies."""
    return int(np.ceil(model.horizon / model.credit_period))


def recovered_table(model: StochasticInflation, rounding: Rounding = np.ceil) -> pd.DataFrame:
    """For each n up to ⌈H/M⌉ and each case, the T₁ that maximises the recovered profit.

    That is the printed profit with two fitted changes to the last cycle's variance terms.
    """
    n = np.arange(1, _most_cycles(model) + 1)
    return _tabulate(model, n, _sums(model, n, recovered=True, rounding=rounding))


_BASE = example("stochastic-inflation-4.3.1")
_BASE_PROFIT = 4855441  # as printed in every table's base row
_VARIANCES = "T stands for (n - 1)T in two of the last cycle's variance terms"


def stated_model(row: str) -> StochasticInflation:
    """The parameters that the thesis states for a row of Tables 4.3.1 to 4.3.10."""
    if not row.startswith("w"):
        return variant(_BASE, row)
    periods, which = list(_BASE.inflation), ("w₁", "w₂").index(row[:2])
    periods[which] = replace(periods[which], internal_weight=float(row[5:]))
    return _BASE.replace(inflation=periods)


def recompute(
    model: StochasticInflation, table: str, row: str, shown: Shown, alter: Alter = unchanged
) -> Row:
    """A row of this section computed again, for the audit."""
    case = 1 if model.interest_charged < _BASE.interest_charged else 2
    used = model.replace(interest_charged=0.01) if case == 1 else model
    is_relabelled = used != model
    model, used, base = alter(model), alter(used), alter(_BASE)

    printed = dict(_by_the_text(model))
    printed["% change"] = percent_change(printed["profit"], _by_the_text(base)["profit"])
    calculate = partial(_recovered_row, used, base, case, shown)
    recovered, how, taken = calculate(np.ceil, variances=True)
    places = {"T": 1e-6, "T₁": 1e-6} if table.startswith("Table") else {}
    n = int(shown["n"])

    def missed(numbers: Numbers) -> list[str]:
        others = [c for c in shown if c != "n" and not matches(shown[c], numbers[c], places.get(c))]
        return others if numbers["n"] == n else ["n", *others]

    # For each thing that we fitted, the columns that are lost without it.
    needs = {
        _VARIANCES: missed(calculate(np.ceil, variances=False)[0]),
        "n₁ is rounded up": missed(calculate(np.floor, variances=True)[0]),
        "n is at most ⌈H/M⌉": [*shown] if n == _most_cycles(model) else [],
        "the row is in case 1": ["T₁", "profit", "% change"] if case == 1 else [],
        "it is run as I_r = 0.01": ["profit", "% change"] if is_relabelled else [],
    }
    matched = [c for c in shown if c not in missed(recovered)]
    if "n" in matched:  # T₁ is computed at that n, so it rests on whatever n does
        needs = {what: [*lost, "T₁"] if "n" in lost else lost for what, lost in needs.items()}
    fitted = {c: ", ".join(what for what in needs if c in needs[what]) for c in matched}
    if table.startswith("Example"):
        how += f"; {fitted.pop('profit', _VARIANCES)} (fitted to this number)"

    derived = follows(shown, (model.credit_period, model.horizon / n), _BASE_PROFIT)
    if n == _most_cycles(model):
        derived["n"] = lambda _: n
    return Row(
        printed,
        recovered,
        how,
        places,
        fitted=fitted,
        follows=derived,
        refutation=_refutation(used, case, shown, recovered),
        given=taken,
        note="we use case 1 with I_r = 0.01 (fitted)" if case == 1 else "",
    )


@cache
def _by_the_text(model: StochasticInflation) -> Numbers:
    """The best policy by the most favourable reading that the thesis's text supports.

    It is in case 2, since in the example case 1 fails the thesis's test of a maximum. H₁ = n₁T
    makes n even. The last cycle earns interest until M and pays it after, so T is at least M.
    """
    n = np.arange(2, min(300, model.horizon / model.credit_period) + 1e-9, 2).astype(int)
    sums = _sums(model, n, recovered=False)
    return most_profitable(best_of_case(model, n, sums, case=2, full_last_lot=True))


@cache
def _candidates(
    model: StochasticInflation, case: int, rounding: Rounding, *, variances: bool
) -> pd.DataFrame:
    """One case of ``recovered_table``, with or without its change to the variance terms."""
    n = np.arange(1, _most_cycles(model) + 1)
    sums = _sums(model, n, recovered=variances, rounding=rounding)
    return best_of_case(model, n, sums, case, full_last_lot=True)


def _recovered_row(
    model: StochasticInflation,
    base: StochasticInflation,
    case: int,
    shown: Shown,
    rounding: Rounding,
    *,
    variances: bool,
) -> tuple[Numbers, str, Numbers]:
    """A row's recovered numbers, how they were computed, and what they take from the table."""
    given: dict[str, float] = {}
    how = f"case {case} alone"
    rows = _candidates(model, case, rounding, variances=variances)
    found = most_profitable(rows)
    n, x = round(model.horizon / float(shown["T"])), float(shown["T₁"])
    if n != found["n"]:  # the calculation's best n is another: go on from the printed one
        found = {**most_profitable(rows[rows.n == n]), "n": found["n"]}
        found["T"] = model.horizon / int(shown["n"])
        given["n"] = n
        how += f"; all but n at n = {n}, which the printed T implies"
    if case == 2 and x > model.credit_period:  # no search of case 2 gives that: go on from it
        sums = _sums(model, np.array([n]), recovered=variances, rounding=rounding)
        found["profit"] = profit(model, sums, x, case, sums.T).item()
        given["T₁"] = x
        how += "; the profit at the printed T₁, though that exceeds M"
    base_profit = _candidates(base, 2, rounding, variances=variances).profit.max()
    return {**found, "% change": percent_change(found["profit"], base_profit)}, how, given


def _refutation(model: StochasticInflation, case: int, shown: Shown, recovered: Numbers) -> str:
    """A calculation judges a row only if it gives the row's profit, or all but one digit of it."""
    verdict = judge(shown["profit"], recovered["profit"]).verdict
    if verdict not in ("reproduced", "misprint"):
        return ""
    n, implied = int(shown["n"]), round(model.horizon / float(shown["T"]))
    if n != implied:  # the row was not computed with its printed n
        return f"the row's own T and profit are those of n = {implied}, so {n} may be a misprint"
    rows = _candidates(model, case, np.ceil, variances=True)
    profits = dict(zip(rows.n, rows.profit, strict=True))
    return refute(n, profits, "profit", matched=verdict == "reproduced", maximise=True)
