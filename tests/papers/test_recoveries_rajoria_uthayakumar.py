"""What the calculations recovered for Rajoria, and for Uthayakumar and Geetha, rest on."""

import numpy as np
import pytest
from scipy.optimize import brentq

import eoqlib
from eoqlib.papers import controls, rajoria, uthayakumar_geetha
from eoqlib.papers.procedures import rajoria as rajoria_s_procedure
from eoqlib.papers.procedures import uthayakumar_geetha as uthayakumar_s_procedure


@pytest.mark.parametrize(
    ("paper", "counts"), [("rajoria", [5, 25, 1, 1]), ("uthayakumar-geetha", [2, 44, 190, 181])]
)
def test_what_fixes_each_calculation_and_what_it_predicts(paper, counts):
    found = controls.held_out().set_index("paper").loc[paper]
    assert found[["choices", "fixed_by", "tested_on", "matched"]].tolist() == counts


def test_the_example_s_cost_alone_settles_rajoria_s_trend():
    def excess(trend):
        shop = eoqlib.example("rajoria").replace(demand_trend=trend)
        return rajoria.printed_table(shop, [18]).TC[0] - 30861.2

    assert brentq(excess, 0, 10) == pytest.approx(2, abs=0.005)


def test_no_row_with_a_fitted_label_counts_as_a_prediction():
    (recovery,) = rajoria.PAPER.recoveries
    numbers = eoqlib.audit("rajoria")
    relabelled = numbers[numbers.reason.str.contains("lost label")]
    assert len(relabelled) == len(relabelled.query(recovery.fixed_by)) == 24


def test_table_1_alone_settles_the_sign_of_the_closing_order():
    shop, n = eoqlib.example("uthayakumar-geetha-1"), np.arange(1, 14)
    printed = uthayakumar_geetha.PAPER.numbers().query("table == 'Table 1' and column == 'TC'")
    cost = uthayakumar_geetha.printed_cost(shop, n, uthayakumar_geetha.first_order_k(shop, n))
    gap = cost - printed.printed.astype(float).to_numpy()
    assert gap == pytest.approx(2 * 250 * np.exp(-2), abs=1)


@pytest.mark.parametrize(
    ("paper", "procedure"),
    [(rajoria.PAPER, rajoria_s_procedure), (uthayakumar_geetha.PAPER, uthayakumar_s_procedure)],
    ids=["rajoria", "uthayakumar-geetha"],
)
def test_the_paper_s_own_procedure_gives_no_n_that_the_audit_denies_it(paper, procedure):
    # Rajoria's (13) divides by R, so its procedure cannot run on that row.
    for cell in eoqlib.audit(paper.name).query("column == 'n' and row != 'R = 0'").itertuples():
        assert procedure.run(paper.stated(cell.table, cell.row)).n == cell.equations
        assert not cell.refutation
