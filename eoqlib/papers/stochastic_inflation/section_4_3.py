"""Section 4.3: two periods of inflation, each with an internal and an external normal rate."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from eoqlib._examples import example
from eoqlib._inflation import Regime, log_mgf
from eoqlib._integrals import Array
from eoqlib.models._cycles import Cycles
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers._paper import Row, Shown, counts, percent_change, variant
from eoqlib.papers.stochastic_inflation._profit import Sums, best_of_case, richest, summed, terms


def _mgf(period: Regime, t: Array) -> Array:
    """A period's rate, applied from time 0."""
    w = period.internal_weight
    return np.exp(log_mgf(period.internal, w * t) + log_mgf(period.external, (1 - w) * t))


def _sums(model: StochasticInflation, n: Array, *, recovered: bool) -> Sums:
    periods: Any = model.inflation
    (first, second), T = periods, model.horizon / n
    n1, last = np.minimum(np.ceil(n * second.start / model.horizon), n - 1).astype(int), (n - 1) * T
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
            lost = model._bp * np.exp(-model.discount_rate * last) * _mgf(period, 2 * last)
            L -= lost * np.expm1(rate.variance * (2 * weight) ** 2 * (T**2 - last**2) / 2)
    return Sums(T, K1, K2, K3, L)


def _tabulate(model: StochasticInflation, n: Array, *, recovered: bool) -> pd.DataFrame:
    sums = _sums(model, n, recovered=recovered)
    cases = [best_of_case(model, n, sums, case, full_last_lot=True) for case in (1, 2)]
    return pd.concat(cases, ignore_index=True)


def printed_table(model: StochasticInflation, n: Iterable[int] = range(1, 301)) -> pd.DataFrame:
    """For each n and each case, the T₁ that maximises the printed profit.

    K₃ is read without its factor a and with each period's own rates, as the ordering cost has it.
    """
    return _tabulate(model, counts(n), recovered=False)


def recovered_table(model: StochasticInflation) -> pd.DataFrame:
    """The same with the last cycle's variance terms as the tables need them, for n up to ⌈H/M⌉."""
    most = int(np.ceil(model.horizon / model.credit_period))
    return _tabulate(model, np.arange(1, most + 1), recovered=True)


_BASE = example("stochastic-inflation-4.3.1")
_HOW = "case 2 alone, with T for (n - 1)T in two of the last cycle's variance terms"
_printed, _recovered = cache(printed_table), cache(recovered_table)


def stated_model(row: str) -> StochasticInflation:
    """The parameters that the thesis states for a row of Tables 4.3.1 to 4.3.10."""
    if not row.startswith("w"):
        return variant(_BASE, row)
    periods, which = list(_BASE.inflation), ("w₁", "w₂").index(row[:2])
    periods[which] = replace(periods[which], internal_weight=float(row[5:]))
    return _BASE.replace(inflation=periods)


def recompute(model: StochasticInflation, table: str, row: str, shown: Shown) -> Row:
    printed = richest(_printed(model))
    printed["% change"] = percent_change(printed["profit"], richest(_printed(_BASE))["profit"])

    case, how = 2, _HOW
    if model.interest_charged < _BASE.interest_charged:
        model, case = model.replace(interest_charged=0.01), 1
        how = how.replace("case 2 alone", "case 1 at I_r = 0.01 (fitted)")
    rows = _recovered(model).query(f"case == {case}")
    recovered = richest(rows)
    n = round(model.horizon / float(shown["T"]))
    if n != recovered["n"]:  # the calculation's best n is another: go on from the printed one
        recovered = {**richest(rows[rows.n == n]), "n": recovered["n"]}
        recovered["T"] = model.horizon / int(shown["n"])
        how += f"; all but n at n = {n}, which the printed T implies"
    base = richest(_recovered(_BASE).query("case == 2"))
    recovered["% change"] = percent_change(recovered["profit"], base["profit"])
    places = {"T": 1e-6, "T₁": 1e-6} if table.startswith("Table") else {}
    return Row(printed, recovered, how, places)
