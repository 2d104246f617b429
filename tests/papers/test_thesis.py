"""The audit of the thesis: its fairest reading, what is fitted, and what may refute an n."""

import numpy as np
import pytest

import eoqlib
from eoqlib.papers import controls
from eoqlib.papers._verdicts import matches
from eoqlib.papers.procedures import section_4_3 as procedure
from eoqlib.papers.stochastic_inflation import PAPER, section_4_2, section_4_3
from eoqlib.papers.stochastic_inflation import _refutation as outdone

ROWS = list(PAPER.numbers()[["table", "row"]].drop_duplicates().itertuples(index=False, name=None))
ROWS_4_3 = [labels for labels in ROWS if " 4.3." in labels[0]]


def numbers(tables):
    audit = eoqlib.audit(PAPER.name)
    return audit[audit.table.str.contains(tables, regex=False)]


def as_printed(n, T, x, profit):
    return {"n": f"{n:.0f}", "T": f"{T:.6f}", "T₁": f"{x:.6f}", "profit": f"{profit:.0f}"}


def test_section_4_3_is_judged_by_its_own_procedure():
    equations = numbers(" 4.3.").pivot(index=["table", "row"], columns="column", values="equations")
    same_n = same_x = 0
    for labels in ROWS_4_3[1:]:
        model, shown = PAPER.stated(*labels), PAPER.shown(*labels)
        found = procedure.run(model, case=2, whole_periods=True)
        T = model.horizon / found.n
        same_n += found.n == int(shown["n"])
        same_x += matches(shown["T₁"], found.k * T, 1e-6)
        if model.credit_period <= T:  # the audit also keeps the last cycle as long as the credit
            assert equations.n[labels] == found.n
            assert equations.profit[labels] == pytest.approx(found.value)
    reproduced = numbers("Table 4.3.").query("verdict == 'reproduced'")
    assert (same_n, same_x) == (55, 39)
    assert reproduced.column.value_counts()[["n", "T₁"]].tolist() == [59, 42]
    assert not reproduced.reason.str.contains("fitted").any()


def test_section_4_2_is_judged_by_its_own_procedure():
    reproduced = numbers(" 4.2.").query("independent and verdict == 'reproduced'")
    assert reproduced[["table", "row", "printed"]].values.tolist() == [
        ["Example 4.2.1", "case 1", "33"]
    ]


@pytest.mark.parametrize(
    ("tables", "what", "count"), [("Table 4.2.", "sign of μ", 54), (" 4.3.", "T stands for", 74)]
)
def test_every_recovered_profit_is_fitted(tables, what, count):
    reasons = numbers(tables).query("column == 'profit' and verdict == 'recovered'").reason
    assert len(reasons) == count
    assert reasons.str.contains(what + r".*\(fitted").all()


@pytest.mark.parametrize("labels", ROWS_4_3, ids=[row for _, row in ROWS_4_3])
def test_no_true_optimum_of_section_4_3_is_refuted(labels):
    model = PAPER.stated(*labels)
    best = eoqlib.solve(model)
    if best.cycle_length >= model.credit_period:  # or the recovered calculation has no such n
        ours = as_printed(best.n, best.cycle_length, best.k * best.cycle_length, best.value)
        assert PAPER.recompute(*labels, ours).refutation == ""

    case = 1 if model.interest_charged < 0.15 else 2
    used = model.replace(interest_charged=0.01) if case == 1 else model
    table = section_4_3.recovered_table(used).query(f"case == {case}")
    ranked = table.sort_values("profit", ascending=False)[["n", "T", "T₁", "profit"]].to_numpy()
    assert PAPER.recompute(*labels, as_printed(*ranked[0])).refutation == ""
    assert "more under" in PAPER.recompute(*labels, as_printed(*ranked[1])).refutation


def test_a_misprinted_n_is_not_called_a_worse_policy():
    orders = numbers(" 4.3.").query("column == 'n'").set_index("row")
    assert "may be a misprint" in orders.refutation["optimum"]
    assert orders.refutation["w₂ = 0.75"] == ""


def corrected_optimum(model):
    best = eoqlib.solve(model)
    return {"n": str(best.n), "profit": f"{best.value:.0f}"}


def recovered_optimum(model):
    profits = {n: section_4_2.recovered_row(model, n, 1)["profit"] for n in range(1, 8)}
    return {"n": str(max(profits, key=profits.get)), "profit": f"{max(profits.values()):.0f}"}


@pytest.mark.parametrize("optimum", [corrected_optimum, recovered_optimum])
def test_no_table_of_true_optima_of_section_4_2_is_refuted(optimum):
    base = eoqlib.example("stochastic-inflation-4.2.7")
    table = {x: optimum(base.replace(interest_earned=x)) for x in np.linspace(0.1, 0.14, 41)}
    assert not any(outdone(row, rate, table) for rate, row in table.items())
    if optimum is corrected_optimum:  # its n varies, so a row that falls short would be caught
        assert any(outdone(row | {"profit": "290000"}, x, table) for x, row in table.items())


def test_section_4_2_s_base_row_is_refuted_by_printed_numbers_alone():
    refuted = numbers(" 4.2.").query("refutation != ''")
    gain = 184227 - (186062 - 184227) - 180549  # n = 31 at I_e = 0.16 and 0.2, and the base
    assert refuted.refutation.str.startswith(f"n = 31 earns {gain:,} more").all()
    assert (len(refuted), refuted.independent.sum()) == (8, 1)


def test_what_the_recovered_calculations_predict():
    counts = controls.held_out().query("paper == @PAPER.name").iloc[:, 2:]
    assert counts.to_numpy().tolist() == [[13, 14, 38, 37], [3, 3, 1, 0], [8, 10, 105, 69]]


def test_section_4_2_s_last_cycle_pays_for_its_goods_in_the_audit():
    """As printed, the formulas give 2 orders and a profit of over a million."""
    base_row = numbers("Table 4.2.1").query("row == 'I = 0.05'").set_index("column").equations
    assert (base_row["n"], round(base_row["profit"])) == (10, 295634)
