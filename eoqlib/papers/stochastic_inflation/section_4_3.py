"""The thesis's section 4.3: two periods, each with an internal and an external inflation rate."""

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
    """Return a model's two periods of inflation.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with two :class:`~eoqlib.Regime` periods of inflation.

    Returns
    -------
    tuple of Regime
        The first period and the second.

    Raises
    ------
    ValueError
        If the model does not have exactly two periods of inflation.

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.3.1")
    >>> [period.start for period in check_periods(model)]
    [0.0, 10.0]
    """
    periods = getattr(model, "inflation", None)
    if type(periods) is not tuple or len(periods) != 2:
        raise ValueError(f"section 4.3 needs inflation to be two Regime periods, not {periods!r}")
    return periods[0], periods[1]


def _mgf(period: Regime, t: Array) -> Array:
    """Return the expected price index at time t, if one period's rates applied from time 0."""
    w = period.internal_weight
    return np.exp(log_mgf(period.internal, w * t) + log_mgf(period.external, (1 - w) * t))


def _sums(
    model: StochasticInflation, n: Array, *, recovered: bool, rounding: Rounding = np.ceil
) -> Sums:
    """Compute K₁, K₂, K₃ and L for each n.

    The thesis sets H₁ = n₁T, and gives no n₁ where that is not whole. By default, we round it up.
    """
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
    """Maximise the printed profit over T₁, for each number of cycles and each case.

    K₃ is read without its factor a and with each period's own rates, as the ordering cost has it.
    Both of the last cycle's terms are discounted, as the interest components have them.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with two :class:`~eoqlib.Regime` periods of inflation.
    n : iterable of int, default 1 to 300
        The numbers of cycles to tabulate.
    rounding : callable, default numpy.ceil
        The function that makes n₁, the number of cycles in the first period, a whole number. The
        thesis gives no rule for this.

    Returns
    -------
    pandas.DataFrame
        The same columns as :func:`recovered_table`.

    Raises
    ------
    ValueError
        If the model does not have exactly two periods of inflation.

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.3.1")
    >>> printed_table(model, [148]).query("case == 2")["T₁"].round(4).tolist()
    [0.0896]
    """
    m = counts(n)
    return _tabulate(model, m, _sums(model, m, recovered=False, rounding=rounding))


def _most_cycles(model: StochasticInflation) -> int:
    """Return ⌈H/M⌉. Two rows need this bound on n, and not the H/M that the last cycle implies."""
    return int(np.ceil(model.horizon / model.credit_period))


def recovered_table(model: StochasticInflation, rounding: Rounding = np.ceil) -> pd.DataFrame:
    """Tabulate the calculation that gives most of section 4.3's tables.

    It is the printed profit with two fitted changes. In one term of the last cycle, the variances
    of the inflation rates r₂ and r₃ each multiply T² in place of tₙ², where tₙ = (n − 1)T. The
    profit is maximised over T₁ for each case and each n up to ⌈H/M⌉, where H is the planning
    horizon and M is the credit period. Stock outlasts M in case 1, and does not in case 2.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with two :class:`~eoqlib.Regime` periods of inflation.
    rounding : callable, default numpy.ceil
        The function that makes n₁, the number of cycles in the first period, a whole number. The
        thesis gives no rule for this.

    Returns
    -------
    pandas.DataFrame
        One row for each ``n`` and each ``case`` that it allows, with the cycle length ``T``, the
        time ``T₁`` at which stock runs out, and the ``profit``.

    Raises
    ------
    ValueError
        If the model does not have exactly two periods of inflation.

    Examples
    --------
    >>> from eoqlib.papers.stochastic_inflation.section_4_3 import recovered_table
    >>> table = recovered_table(eoqlib.example("stochastic-inflation-4.3.1"))
    >>> best = table.loc[table[table.case == 2].profit.idxmax()]
    >>> int(best.n), round(best.profit)
    (142, 4855441)
    """
    n = np.arange(1, _most_cycles(model) + 1)
    return _tabulate(model, n, _sums(model, n, recovered=True, rounding=rounding))


_BASE = example("stochastic-inflation-4.3.1")
_BASE_PROFIT = 4855441  # as printed in every table's base row
_VARIANCES = "T stands for (n - 1)T in two of the last cycle's variance terms"


def stated_model(row: str) -> StochasticInflation:
    """Return the parameters that the thesis states for a row of Tables 4.3.1 to 4.3.10.

    Parameters
    ----------
    row : str
        The row's label, such as "θ = 0.2" or "base".

    Returns
    -------
    StochasticInflation
        The model for that row.

    Examples
    --------
    >>> stated_model("M = 0.7").credit_period
    0.7
    """
    if not row.startswith("w"):
        return variant(_BASE, row)
    periods, which = list(_BASE.inflation), ("w₁", "w₂").index(row[:2])
    periods[which] = replace(periods[which], internal_weight=float(row[5:]))
    return _BASE.replace(inflation=periods)


def recompute(
    model: StochasticInflation, table: str, row: str, shown: Shown, alter: Alter = unchanged
) -> Row:
    """Recompute a row of this section, for the audit.

    Parameters
    ----------
    model : StochasticInflation
        The parameters that the thesis states for the row.
    table, row : str
        The table's name and the row's label.
    shown : mapping of str to str
        The row's printed numbers, by column.
    alter : callable, optional
        A function to apply to every model that is used.

    Returns
    -------
    Row
        The row's numbers from the ``printed`` equations and from the ``recovered`` calculation.

    Examples
    --------
    >>> labels = "Table 4.3.1", "I = 0.05"
    >>> shown = eoqlib.papers.PAPERS["stochastic-inflation"].shown(*labels)
    >>> round(recompute(stated_model("I = 0.05"), *labels, shown).recovered["profit"])
    4855441
    """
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

    # For each thing that we fitted, list the columns that do not match without it.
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
    """Find the best policy under the most favourable reading that the thesis's text supports.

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
    """Tabulate one case of ``recovered_table``, with or without its changes to the variances."""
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
    """Return a row's recovered numbers, how they were computed, and what they read from the row."""
    given: dict[str, float] = {}
    how = f"case {case} alone"
    rows = _candidates(model, case, rounding, variances=variances)
    found = most_profitable(rows)
    n, x = round(model.horizon / float(shown["T"])), float(shown["T₁"])
    # If the calculation's best n is not the one that the printed T implies, continue from that one.
    if n != found["n"]:
        found = {**most_profitable(rows[rows.n == n]), "n": found["n"]}
        found["T"] = model.horizon / int(shown["n"])
        given["n"] = n
        how += f"; all but n at n = {n}, which the printed T implies"
    # No search of case 2 gives a T₁ above M, so such a T₁ is taken from the table.
    if case == 2 and x > model.credit_period:
        sums = _sums(model, np.array([n]), recovered=variances, rounding=rounding)
        found["profit"] = profit(model, sums, x, case, sums.T).item()
        given["T₁"] = x
        how += "; the profit at the printed T₁, though that exceeds M"
    base_profit = _candidates(base, 2, rounding, variances=variances).profit.max()
    return {**found, "% change": percent_change(found["profit"], base_profit)}, how, given


def _refutation(model: StochasticInflation, case: int, shown: Shown, recovered: Numbers) -> str:
    """Return the evidence against a row's printed n, or "".

    The recovered calculation is used only if it gives the row's profit, or does but for a misprint.
    """
    verdict = judge(shown["profit"], recovered["profit"]).verdict
    if verdict not in ("reproduced", "misprint"):
        return ""
    n, implied = int(shown["n"]), round(model.horizon / float(shown["T"]))
    if n != implied:  # the row was not computed with its printed n
        return f"the row's own T and profit are those of n = {implied}, so {n} may be a misprint"
    rows = _candidates(model, case, np.ceil, variances=True)
    profits = dict(zip(rows.n, rows.profit, strict=True))
    return refute(n, profits, "profit", matched=verdict == "reproduced", maximise=True)
