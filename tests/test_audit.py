import pytest

import eoqlib
from eoqlib import report
from eoqlib._verdicts import judge
from eoqlib.papers import PAPERS, mehta_shah, rajoria, roy_chaudhuri, uthayakumar_geetha
from eoqlib.papers.stochastic_inflation import section_4_3


@pytest.mark.parametrize(
    ("printed", "equations", "recovered", "verdict"),
    [
        ("257.35", 257.359, 257.35, "reproduced"),
        ("257.35", 257.361, 257.341, "recovered"),
        ("10,974", 11039, 10974.4, "recovered"),
        ("30837.70", 30837.78, None, "reproduced"),  # the last zero is padding
        ("1.000", 1.05, None, "unexplained"),  # these are not
        ("257.35", 257.5, None, "close"),
        ("244.56", 244.856, None, "misprint"),
        ("0435041", 0.4350411, None, "misprint"),
        ("0 9412", 0.94116, None, "misprint"),
        ("0.6529", 9, 0.065293, "misprint"),
        ("0.08912", -0.089116, None, "misprint"),
        ("132456", 123456, None, "misprint"),
        ("0.8936", 0.8956, None, "unexplained"),  # too few digits to call it a misprint
        ("0.81", -0.814, None, "unexplained"),
        ("-0.6529", 0.065293, None, "unexplained"),  # two slips
        ("254.56", 244.856, None, "unexplained"),
    ],
)
def test_the_rules(printed, equations, recovered, verdict):
    assert judge(printed, equations, recovered).verdict == verdict


def test_counts_and_shortened_columns_are_read_strictly():
    assert judge("12", 13, whole=True).verdict == "unexplained"
    assert judge("0.1", 0.15, place=1e-6).verdict == "unexplained"


def test_the_audit_has_one_complete_row_for_each_number():
    audit = eoqlib.audit()
    assert " ".join(audit.columns) == "paper table row column printed computed verdict reason"
    assert len(audit) == sum(len(paper.numbers()) for paper in PAPERS.values()) == 1610
    assert not audit.duplicated(["paper", "table", "row", "column"]).any()
    assert audit.notna().all(axis=None)
    assert (audit.verdict != "unexplained").mean() >= 0.85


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
        ("stochastic-inflation", r"Table 4\.3.*", "n", 66, 75),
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


def test_a_comparison_shows_every_cell_and_marks_without_colour():
    html = report.compare("rajoria", "Table 1")._repr_html_()
    assert html.count("<small>") == 135
    assert "244.56<b>‡</b><br><small>244.86</small>" in html
