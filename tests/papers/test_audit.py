from functools import partial

import pandas as pd
import pytest

import eoqlib
from eoqlib.papers import PAPERS, controls, mehta_shah, rajoria, roy_chaudhuri, uthayakumar_geetha
from eoqlib.papers._verdicts import MATCHES, judge
from eoqlib.papers.stochastic_inflation import section_4_3

ROY, THESIS = "roy-chaudhuri", "stochastic-inflation"


def test_the_audit_has_one_complete_row_for_each_number():
    audit = eoqlib.audit()
    assert " ".join(audit.columns) == (
        "paper table row column printed computed verdict reason independent equations refutation"
    )
    assert (audit.independent.dtype, audit.equations.dtype) == (bool, float)
    assert len(audit) == sum(len(paper.numbers()) for paper in PAPERS.values()) == 1610
    assert not audit.duplicated(["paper", "table", "row", "column"]).any()
    assert audit.notna().all(axis=None)
    assert (audit.verdict != "unexplained").mean() >= 0.85


def cell(paper, table, row, column):
    return eoqlib.audit(paper).set_index(["table", "row", "column"]).loc[table, row, column]


def test_nearness_counts_only_in_a_column_that_varies():
    assert cell("uthayakumar-geetha", "Table 5", "θ +50%", "TC ratio").verdict == "unexplained"
    assert cell("uthayakumar-geetha", "Table 5", "π -25%", "TC ratio").verdict == "close"


@pytest.mark.parametrize(
    ("where", "user"),
    [
        (("roy-chaudhuri", "Table I", "n = 2", "k"), "Q"),
        (("roy-chaudhuri", "Table I", "n = 3", "k"), "Q"),
        ((THESIS, "Table 4.3.6", "I_r = 0.2", "profit"), "% change"),
        ((THESIS, "Table 4.3.6", "I_r = 0.25", "profit"), "% change"),
    ],
)
def test_a_number_that_the_paper_computed_with_is_no_misprint(where, user):
    found = cell(*where)
    assert judge(found.printed, found.computed).verdict == "misprint"  # taken alone
    assert found.verdict == "unexplained" and f"the row's {user} follows" in found.reason


@pytest.mark.parametrize(
    ("where", "independent"),
    [
        (("rajoria", "Table 1", "n = 18", "TC"), True),
        (("rajoria", "Example", "optimum", "TC"), True),  # the same policy, but another cost
        (("rajoria", "Table 3", "base", "TC"), False),  # a repeat
        (("rajoria", "Table 1", "n = 5", "T"), False),
        (("rajoria", "Table 1", "n = 5", "t₁"), False),
        (("uthayakumar-geetha", "Table 4", "δ -50%", "Q ratio"), False),  # from Table 3
        (("uthayakumar-geetha", "Table 4", "t_d -50%", "Q ratio"), False),
        (("uthayakumar-geetha", "Table 4", "δ +50%", "Q ratio"), True),  # not in Table 3
        (("roy-chaudhuri", "Table I", "n = 5", "Q"), False),
        (("roy-chaudhuri", "Table II", "A +50%", "% change"), True),  # its cost is not printed
        (("roy-chaudhuri", "Inferences", "A +50%", "% rise"), False),
        ((THESIS, "Table 4.2.1", "I = 0.01", "% change"), False),
        ((THESIS, "Table 4.2.1", "I = 0.01", "T₁"), False),  # a limit of the search
        ((THESIS, "Table 4.3.1", "I = 0.01", "T₁"), False),
        ((THESIS, "Table 4.3.1", "I = 0.05", "T₁"), True),  # more digits than the example's
        ((THESIS, "Example 4.3.1", "optimum", "T₁"), False),
        ((THESIS, "Example 4.3.1", "optimum", "n"), True),  # 148, where the tables have 142
        ((THESIS, "Table 4.3.1", "I = 0.05", "n"), True),
        ((THESIS, "Table 4.3.2", "M = 0.1", "n"), False),
        ((THESIS, "Table 4.3.2", "M = 0.7", "n"), False),  # the limit of the search, ⌈H/M⌉
    ],
)
def test_independence(where, independent):
    assert cell(*where).independent == independent


def test_the_headline():
    results = eoqlib.audit().query("independent")
    matched = results[results.verdict.isin(MATCHES)]
    counts = len(results), len(matched), (results.verdict == "reproduced").sum()
    assert counts == (911, 685, 202)
    assert matched.reason.str.contains("(fitted", regex=False).sum() == 271


@pytest.mark.parametrize(
    "control", [controls.wrong_parameters, *(partial(controls.shuffled, s) for s in range(3))]
)
def test_a_control_matches_few_independent_results(control):
    results = control().query("independent")
    assert len(results) > 0.95 * eoqlib.audit().independent.sum()
    assert results.verdict.isin(MATCHES).mean() < 0.05


def test_the_controls_leave_the_audit_as_it_was():
    before = eoqlib.audit()
    wrong, moved = controls.wrong_parameters(), controls.shuffled()
    assert eoqlib.audit().equals(before)
    assert wrong.printed.equals(before.printed)
    assert wrong.query("column == 'T'").verdict.isin(MATCHES).mean() > 0.5  # T proves little
    k = "table == 'Table I' and column == 'k'"
    old, new = before.query(k).printed.to_numpy(), moved.query(k).printed.to_numpy()
    assert sorted(old) == sorted(new) and (old != new).all()


def test_the_equations_column():
    audit = eoqlib.audit()
    reproduced = audit[audit.verdict == "reproduced"]
    assert reproduced.equations.equals(reproduced.computed)
    for where, value in {
        ("roy-chaudhuri", "Example", "optimum", "C"): 1038.63,
        ("mehta-shah", "Section 5 table", "n = 56", "TC"): 5935.15,
        ("uthayakumar-geetha", "Example 1", "optimum", "TC"): 11038.84,
    }.items():
        assert cell(*where).equations == pytest.approx(value, abs=0.006)


def test_refutations():
    audit = eoqlib.audit()
    refuted = audit[audit.refutation != ""]
    assert set(refuted.column) == {"n"} and set(refuted.verdict) == {"unexplained"}
    assert refuted.groupby("paper").size().to_dict() == {
        "mehta-shah": 55,
        "roy-chaudhuri": 37,
        THESIS: 17,
    }
    model = eoqlib.example("roy-chaudhuri").replace(order_cost=45)
    saving = roy_chaudhuri.recovered_cost(model, 11) - roy_chaudhuri.recovered_cost(model, 10)
    assert f"n = 10 costs {saving:.2f} less" in cell(ROY, "Table II", "A +50%", "n").refutation
    assert cell(ROY, "Table II", "A +20%", "n").refutation == ""  # 11 is that calculation's best


@pytest.mark.parametrize(
    ("where", "fitted"),
    [
        (("Example 4.2.1", "case 1", "T₁"), True),
        (("Example 4.2.1", "case 2", "T₁"), True),
        (("Example 4.2.2", "case 1", "T₁"), True),
        (("Table 4.3.4", "θ = 0.001", "profit"), True),  # by the two variance terms
        (("Table 4.3.4", "θ = 0.001", "% change"), True),
        (("Table 4.3.1", "I = 0.05", "n"), False),
        (("Table 4.3.2", "M = 0.5", "n"), False),
        (("Table 4.3.2", "M = 0.7", "n"), True),  # by the limit on n
        (("Table 4.3.9", "w₂ = 0.8", "T₁"), True),  # by the n at which it is computed
        (("Table 4.2.8", "θ = 0.4", "profit"), True),  # by the sign of μ
        (("Table 4.2.8", "θ = 0.1", "profit"), True),
    ],
)
def test_what_the_thesis_s_matches_rest_on(where, fitted):
    found = cell(THESIS, *where)
    assert found.verdict == ("recovered" if fitted else "reproduced")
    assert ("(fitted)" in found.reason) == fitted


@pytest.mark.parametrize(
    ("paper", "table", "column", "matched", "total"),
    [
        ("rajoria", "Table 1", "TC", 26, 27),
        ("rajoria", "Table 3", ".*", 30, 30),
        ("uthayakumar-geetha", "Table [123]", ".*", 172, 172),
        ("roy-chaudhuri", "Table I", "C", 15, 15),
        ("roy-chaudhuri", "Table I", "k", 13, 15),
        ("roy-chaudhuri", "Table II", "k", 46, 52),
        ("roy-chaudhuri", "Table II", "n", 0, 52),
        ("mehta-shah", ".*", "n", 0, 55),
        ("stochastic-inflation", r"Table 4\.2.*", "T₁", 56, 56),
        ("stochastic-inflation", r"Table 4\.2.*", "profit", 54, 56),
        ("stochastic-inflation", r"Table 4\.3.*", "n", 67, 75),
    ],
)
def test_matches_to_the_last_digit(paper, table, column, matched, total):
    audit = eoqlib.audit(paper)
    cells = audit[audit.table.str.fullmatch(table) & audit.column.str.fullmatch(column)]
    assert (cells.verdict.isin(["reproduced", "recovered"]).sum(), len(cells)) == (matched, total)


def test_a_fitted_constant_is_named_wherever_it_is_used():
    costs = eoqlib.audit("mehta-shah").query("column == 'TC'")
    assert costs.reason.str.contains("4.852 (fitted)", regex=False).all()


def test_the_printed_equations_own_optima():
    example = eoqlib.example
    found = [
        rajoria.printed_table(example("rajoria")).TC.min(),
        uthayakumar_geetha.printed_table(example("uthayakumar-geetha-1")).TC.min(),
        roy_chaudhuri.printed_table(example("roy-chaudhuri")).C.min(),
        mehta_shah.printed_table(example("mehta-shah")).TC.min(),
        section_4_3.printed_table(example("stochastic-inflation-4.3.1"), [142]).profit.min(),
    ]
    assert found == pytest.approx([30837.69, 11038.84, 1038.63, 623.80, 4854434.24], abs=0.006)


def test_changing_a_returned_audit_does_not_change_the_next():
    first = eoqlib.audit("rajoria")
    first.loc[0, "verdict"] = "edited"
    assert eoqlib.audit("rajoria").verdict[0] == "reproduced"


def test_a_recovered_calculation_is_tested_only_on_what_did_not_settle_it():
    tests = controls.held_out().set_index("paper")
    assert set(tests.index) == set(PAPERS) and (tests.matched <= tests.tested_on).all()
    assert tests.loc["uthayakumar-geetha"].tolist()[1:] == [2, 44, 190, 181]
    assert tests.loc["rajoria", "tested_on"] == 1  # its other matches needed a fitted label


def test_errors_are_in_units_of_the_last_digit():
    numbers = pd.DataFrame({"printed": ["1.42", "-12.50"], "computed": [1.4286, -12.497]})
    assert controls.errors(numbers).tolist() == pytest.approx([0.86, -0.3])
