"""How much the audit shows of Roy and Chaudhuri, and of Mehta and Shah."""

import pytest

import eoqlib
from eoqlib.papers import controls, mehta_shah, roy_chaudhuri
from eoqlib.papers._verdicts import MATCHES

ROY, MEHTA = roy_chaudhuri.PAPER, mehta_shah.PAPER


def rows(paper, table):
    return paper.numbers().query("table == @table").row.unique()


def test_every_independent_match_of_roy_s_is_fitted():
    matched = eoqlib.audit(ROY.name).query("independent and verdict in @MATCHES")
    assert len(matched) == 86
    assert matched.reason.str.contains(r"i₁ and i₂ are set to 0.*\(fitted\)").all()
    relabelled = matched[matched.reason.str.contains("n is read as 11")]
    assert relabelled.row.tolist() == ["c₁₂ +20%"] * 2


def test_what_table_1_already_holds_is_not_independent():
    table = eoqlib.audit(ROY.name).query("table == 'Table II' and not independent")
    shares, changes = (table[table.column == column] for column in ("k", "% change"))
    assert (len(shares), len(changes)) == (13, 20)
    assert set(changes.row.str.split().str[0]) == {"i₁", "i₂", "c₂₁", "c₂₂", "D"}
    assert [row for row in shares.row if row.split()[0] not in ("i₁", "i₂", "c₂₂")] == ["H -20%"]
    assert shares.reason.str.contains("repeats another").all()
    assert changes.verdict.isin(MATCHES).sum() == 17  # the rule does not look at the verdict


@pytest.mark.parametrize("row", rows(ROY, "Table II"))
def test_no_true_optimum_of_roy_s_is_refuted(row):
    model, shown = ROY.stated("Table II", row), ROY.shown("Table II", row)
    by_equations = roy_chaudhuri.printed_table(model).set_index("n").C.idxmin()
    own = min(range(1, 41), key=lambda n: roy_chaudhuri.recovered_cost(model, n))

    def refutation(n):
        offered = {**shown, "n": str(n), "T": str(model.horizon / n)}
        return ROY.recompute("Table II", row, offered).refutation

    assert not any(map(refutation, {eoqlib.solve(model).n, by_equations, own}))
    assert refutation(16)


def test_no_true_optimum_of_mehta_s_is_refuted():
    models = {MEHTA.stated("", row) for row in rows(MEHTA, "Section 6 table")}
    example = eoqlib.example("mehta-shah")
    many_orders = {example.replace(order_cost=0.0046), example.replace(horizon=10)}
    for model in models | many_orders:
        by_equations = mehta_shah.printed_table(model).set_index("n").TC.idxmin()
        own = mehta_shah.recovered_table(model, 10).set_index("n").TC.idxmin()
        for n in {eoqlib.solve(model).n, by_equations, own}:
            assert mehta_shah._refutation(model, n) == ""
    assert all(mehta_shah._refutation(model, 29) for model in models)


def test_section_5_alone_settles_mehta_s_constant():
    costs = eoqlib.audit(MEHTA.name).query("table == 'Section 5 table' and verdict == 'recovered'")
    constants = costs.printed.astype(float) - (costs.computed - mehta_shah.FITTED_CONSTANT)
    assert round(constants.mean(), 3) == mehta_shah.FITTED_CONSTANT


def test_what_the_recovered_calculations_predict():
    counts = controls.held_out().query("paper in [@ROY.name, @MEHTA.name]")
    assert counts[["choices", "fixed_by", "tested_on", "matched"]].to_numpy().tolist() == [
        [7, 4, 45, 37],
        [13, 41, 27, 21],
        [10, 7, 45, 44],
    ]
