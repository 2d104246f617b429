"""check_table: its rules, the forms in which people type a table, and what it shows."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import eoqlib
from eoqlib.papers import PAPERS


def verdict(printed, computed, **options):
    check = eoqlib.check_table(pd.Series([printed]), pd.Series([computed]), **options)
    return check.verdicts.item()


@pytest.mark.parametrize(
    ("printed", "computed", "expected"),
    [
        ("257.35", 257.359, "reproduced"),
        ("257.35", 257.361, "close"),
        ("10,974", 10974.4, "reproduced"),
        ("30837.70", 30837.78, "reproduced"),  # the last zero is padding
        ("1.000", 1.05, "unexplained"),  # these are not
        ("244.56", 244.856, "misprint"),
        ("0435041", 0.4350411, "misprint"),
        ("0 9412", 0.94116, "misprint"),
        ("1 1004", 1.10032, "misprint"),  # with its point, it would match
        ("0.6529", 0.065293, "misprint"),
        ("0.08912", -0.089116, "misprint"),
        ("132456", 123456, "misprint"),
        ("0.8936", 0.8956, "unexplained"),  # too few digits to call it a misprint
        ("0.81", -0.814, "unexplained"),
        ("-0.6529", 0.065293, "unexplained"),  # two slips
        ("254.56", 244.856, "unexplained"),
        ("0.008", 0.00893, "unexplained"),  # a short number must be what rounding gives
        ("0.009", 0.00893, "reproduced"),
        ("1.42", 1.4286, "reproduced"),  # a longer one may be cut short
        ("142", 142.9, "reproduced"),
        ("142", 143, "unexplained"),  # but a count must be exact
        ("142", 141.0, "unexplained"),
        ("105", 20 / (20 / 106), "unexplained"),
        ("106", 20 / (20 / 106), "reproduced"),
        ("1.0346e+06", 1034564.87, "reproduced"),
        ("1.0346e+06", 1034464.87, "close"),
        ("1.0846e+06", 1034564.87, "misprint"),
        ("2.50E−3", 0.00252, "unexplained"),
    ],
)
def test_the_rules(printed, computed, expected):
    assert verdict(printed, computed) == expected


@pytest.mark.parametrize(
    ("printed", "number"),
    [
        ("30,837.70", 30837.7),
        ("30 837.70", 30837.7),
        ("30\u202f837.70", 30837.7),
        ("10,34,564.87", 1034564.87),
        ("18*", 18),
        (" 0.5556∗ ", 0.5556),
        ("−3.9%", -3.9),
        ("– 3.9 %", -3.9),
        ("+28.2280", 28.228),
        (".5556", 0.5556),
        (18, 18),
    ],
)
def test_the_ways_in_which_numbers_are_printed(printed, number):
    assert verdict(printed, number) == "reproduced"
    assert verdict(printed, 1.3 * number) == "unexplained"


def test_a_column_that_drops_its_trailing_zeros():
    printed, computed = pd.DataFrame({"T": ["0.1"]}), pd.DataFrame({"T": [0.13]})
    assert eoqlib.check_table(printed, computed).verdicts["T"].item() == "reproduced"
    assert eoqlib.check_table(printed, computed, decimals={"T": 6}).verdicts["T"][0] != "reproduced"
    column = eoqlib.check_table(printed["T"], computed["T"], decimals={"T": 6})
    assert column.verdicts[0] == "unexplained"
    with pytest.raises(ValueError, match="decimals names 'Q'"):
        eoqlib.check_table(printed, computed, decimals={"Q": 6})


def test_nearness_counts_only_among_rows_that_vary():
    rows = pd.MultiIndex.from_product([["θ", "A"], [-50, 50]])
    printed = pd.Series(["1.0002", "0.9999", "0.9289", "1.0557"], rows)
    computed = pd.Series([1.00004, 0.9999, 0.9289, 1.0559], rows)
    by_parameter = eoqlib.check_table(printed, computed).verdicts
    assert by_parameter.tolist() == ["unexplained", "reproduced", "reproduced", "close"]
    as_one = eoqlib.check_table(printed.reset_index(drop=True), computed.reset_index(drop=True))
    assert as_one.verdicts[0] == "close"


PRINTED = pd.DataFrame(
    {
        "m": ["18*", "19", "–"],
        "Q": ["1192.71", "244.56", None],
        "TC": ["30,837.70", "", "31226.40"],
    },
    index=pd.Index(["a", "b", "<i>c</i>"], name="row"),
)
COMPUTED = pd.DataFrame(
    {"m": [18, 19, np.nan], "Q": [1192.712, 244.856, 1], "TC": [30837.69, np.nan, 31220.85]},
    index=PRINTED.index,
)


def test_verdicts_have_the_printed_shape_whatever_the_computed_order():
    printed, computed = PRINTED.copy(), COMPUTED.iloc[::-1, ::-1].copy()
    check = eoqlib.check_table(printed, computed)
    assert check.verdicts.index.equals(PRINTED.index) and check.verdicts.index.name == "row"
    assert check.verdicts.fillna("").to_dict("list") == {
        "m": ["reproduced", "reproduced", ""],
        "Q": ["reproduced", "misprint", ""],
        "TC": ["reproduced", "", "close"],
    }
    assert printed.equals(PRINTED)
    computed.iloc[:, :] = 0
    pd.testing.assert_frame_equal(check.computed, COMPUTED)


def test_what_a_check_shows():
    check = eoqlib.check_table(PRINTED, COMPUTED)
    html = check._repr_html_()
    printed, computed = (re.sub("<.*?>", "", part) for part in html.split("</details>")[:2])
    assert "matches 4 of the 6 printed numbers" in printed
    assert "‡\xa0244.56(244.856)" in printed and "18*" in printed
    assert "1192.712" in computed and "30,837.69" in computed
    assert "&lt;i&gt;c" in html and "<i>c" not in html
    assert "≈ 31226.40 (31220.85)" in repr(check)
    assert repr(check).endswith("6 printed: 4 reproduced, 1 close (≈), 1 misprint (‡)")


def test_a_table_that_is_read_from_a_file():
    text = "A,T,n\n50,0.250,4\n90,0.339,\n"
    computed = pd.DataFrame({"T": [0.2504, 0.3391], "n": [4, 3]}, index=[50, 90])
    as_text = pd.read_csv(io.StringIO(text), dtype=str).set_index("A")
    assert eoqlib.check_table(as_text, computed).verdicts.count().sum() == 3
    with pytest.raises(TypeError, match=r"row '50', column 'T' is the float 0.25.*dtype=str"):
        eoqlib.check_table(pd.read_csv(io.StringIO(text), dtype={"A": str}, index_col=0), computed)


@pytest.mark.parametrize(
    ("printed", "computed", "error", "words"),
    [
        (PRINTED.Q, COMPUTED, TypeError, "Series and DataFrame"),
        (["1.5"], [1.5], TypeError, "list and list"),
        (
            PRINTED,
            COMPUTED.rename(columns={"m": "n"}),
            ValueError,
            "'m' and printed lacks 'n'",
        ),
        (PRINTED, COMPUTED[:2], ValueError, "same rows, but computed lacks '<i>c</i>'"),
        (PRINTED.iloc[[0, 1, 0]], COMPUTED.iloc[[0, 0, 1]], ValueError, "row 'a' is repeated"),
        (PRINTED, COMPUTED.assign(Q=np.nan), ValueError, "nan in row 'a', column 'Q'"),
        (PRINTED, COMPUTED.assign(Q=np.inf), ValueError, "inf in row 'a', column 'Q'"),
        (PRINTED, PRINTED, TypeError, "computed must hold numbers"),
        (PRINTED.assign(Q="0,5556"), COMPUTED, ValueError, "cannot read '0,5556'.*a point"),
        (PRINTED.assign(Q="257,35"), COMPUTED, ValueError, "cannot read '257,35'"),
        (PRINTED.assign(Q="Rs. 257"), COMPUTED, ValueError, "no currency"),
        (PRINTED[:0], COMPUTED[:0], ValueError, "no numbers"),
    ],
)
def test_bad_input_is_refused_with_its_cause(printed, computed, error, words):
    with pytest.raises(error, match=words):
        eoqlib.check_table(printed, computed)


def test_labels_as_they_are_printed_find_the_computed_rows():
    printed = pd.DataFrame({" Q*": ["1.50", "2.50"]}, index=["12*", "0.3"])
    computed = pd.DataFrame({"Q": [2.5, 1.5]}, index=[0.1 + 0.2, 12])
    assert eoqlib.check_table(printed, computed).verdicts[" Q*"].tolist() == ["reproduced"] * 2


@pytest.mark.parametrize(
    ("printed", "computed", "factor"),
    [
        (["−3.9%"], [-0.039], "100"),
        (["0", "12.34", "15.67"], [0, 0.1234, 0.1567], "100"),
        (["12.345", "15.678"], [-12.345, -15.678], "-1"),
        (["1,034", "1,250"], [1.034, 1.25], "1000"),
    ],
)
def test_a_column_in_other_units_gets_a_warning(printed, computed, factor):
    with pytest.warns(UserWarning, match=f"multiplied by {factor}\\."):
        eoqlib.check_table(pd.Series(printed), pd.Series(computed))


def test_a_number_without_its_decimal_point_is_shown_beside_all_the_computed_digits():
    assert "(0.4350411)" in repr(eoqlib.check_table(pd.Series(["0435041"]), pd.Series([0.4350411])))


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_a_paper_s_tables_hold_every_printed_number(paper):
    for name, cells in paper.numbers().groupby("table"):
        assert sorted(paper.table(name).stack().dropna()) == sorted(cells.printed)
    with pytest.raises(ValueError, match="has no 'Table 9'"):
        paper.table("Table 9")
