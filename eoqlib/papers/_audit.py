"""The audit: a verdict on every printed number, and whether it is an independent result."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from math import log10
from typing import TypeAlias

import pandas as pd

from eoqlib.models._base import Model
from eoqlib.papers import PAPERS
from eoqlib.papers._check import check_table
from eoqlib.papers._paper import Alter, Formula, Numbers, Paper, Repeat, Row, Shown, fixed_n
from eoqlib.papers._verdicts import VERDICTS, Judgement, last_place, matches, parse

Labels: TypeAlias = tuple[str, str]  # a table, and one of its rows


def audit(paper: str | None = None) -> pd.DataFrame:
    """Compare every result that the five papers print with a recomputed one.

    Each number is judged by the rules of :func:`check_table`, against the paper's printed equations
    and against the recovered calculation, if there is one. It gets the better verdict. It is
    ``recovered`` if only the recovered calculation gives it.

    Parameters
    ----------
    paper : str, optional
        One of "rajoria", "uthayakumar-geetha", "roy-chaudhuri", "mehta-shah" and
        "stochastic-inflation". By default, all five are audited.

    Returns
    -------
    pandas.DataFrame
        One row for each printed number, with these columns.

        - ``paper``, ``table``, ``row`` and ``column``: where the number is printed.
        - ``printed``: a string, exactly as printed.
        - ``computed``, ``verdict`` and ``reason``: the number that it was judged against, and the
          outcome. Only ``reproduced`` and ``recovered`` are matches. The reason says "(fitted"
          after any value, label or special case that we chose in order to match.
        - ``independent``: False if it repeats other printed numbers or follows from them.
        - ``equations``: what the paper's printed equations give, at their own best policy unless
          the row's label fixes n.
        - ``refutation``: for an unexplained n, the evidence that it is not the best n; otherwise
          an empty string.

    Raises
    ------
    ValueError
        If there is no such paper.

    Examples
    --------
    >>> numbers = eoqlib.audit("rajoria")
    >>> numbers[numbers.verdict == "misprint"].printed.tolist()
    ['0435041', '244.56', '0567034']
    >>> eoqlib.audit("stochastic-inflation").query("row == 'b = 0.3'").refutation.iloc[0]
    "n = 138 earns 3,746 more under the calculation that gives this row's profit"
    """
    if paper is not None and (not isinstance(paper, str) or paper not in PAPERS):
        raise ValueError(f"there is no paper {paper!r}; the papers are {', '.join(PAPERS)}")
    names = list(PAPERS) if paper is None else [paper]
    return pd.concat([_audit(name) for name in names], ignore_index=True).copy()


@cache
def _audit(name: str) -> pd.DataFrame:
    paper, rows = PAPERS[name], recomputed(name)
    table = judged(paper, paper.numbers(), rows)
    again = [rows[labels] for labels in zip(table.table, table.row, strict=True)]
    why = pd.Series(_dependence(paper, rows))
    table["independent"] = why == ""
    table.loc[why != "", "reason"] += "; not independent: " + why
    table["equations"] = [row.printed[c] for row, c in zip(again, table.column, strict=True)]
    table["refutation"] = [row.refutation for row in again]
    table.loc[(table.column != "n") | (table.verdict != "unexplained"), "refutation"] = ""
    return table


@cache
def recomputed(name: str, *alter: Alter) -> dict[Labels, Row]:
    """Recompute every row of a paper, from its stated models or from altered ones."""
    paper = PAPERS[name]
    rows = _by_row(paper.numbers())
    return {labels: paper.recompute(*labels, shown, *alter) for labels, shown in rows.items()}


def judged(paper: Paper, numbers: pd.DataFrame, rows: Mapping[Labels, Row]) -> pd.DataFrame:
    """Add a computed value, a verdict and a reason to each row of a table like ``numbers()``."""
    shown, found = _by_row(numbers), []
    checked = {table: _judge_table(table, shown, rows) for table in numbers.table.unique()}
    for table, label, column, printed in numbers.to_numpy():
        row = rows[table, label]
        computed, verdict, reason = _better_reading(
            printed, column, row, *checked[table][label, column]
        )
        if verdict == "misprint":
            follows = _formulas(paper.stated(table, label).horizon, label, row)
            if dependent := _computed_from(column, computed, shown[table, label], follows):
                verdict = "unexplained"
                reason += f", but is no misprint: the row's {dependent} follows from it as printed"
        reason += _fitted(row.supplied.get(column))
        found.append((paper.name, table, label, column, printed, computed, verdict, reason))
    return pd.DataFrame(found, columns=["paper", *numbers.columns, "computed", "verdict", "reason"])


def _judge_table(
    table: str, shown: Mapping[Labels, Shown], rows: Mapping[Labels, Row]
) -> dict[tuple[str, str], tuple[Judgement, Judgement]]:
    """Judge each cell of a table against the equations and against the recovered calculation."""
    labels = [label for name, label in shown if name == table]
    index = pd.MultiIndex.from_tuples([(label.split()[0], label) for label in labels])
    printed = pd.DataFrame([shown[table, label] for label in labels], index)
    again = [rows[table, label] for label in labels]
    decimals = {column: round(-log10(place)) for column, place in again[0].last_place.items()}

    def against(reading: list[Numbers]) -> Mapping[tuple[int, int], Judgement]:
        computed = pd.DataFrame(reading, index, printed.columns)
        return check_table(printed, computed, decimals=decimals)._judgements

    equations = against([dict(row.printed) for row in again])
    recovered = against([{**row.printed, **row.recovered} for row in again])
    return {
        (labels[i], printed.columns[j]): (equations[i, j], recovered[i, j]) for i, j in equations
    }


def _better_reading(
    printed: str, column: str, row: Row, equations: Judgement, recovered: Judgement
) -> tuple[float, str, str]:
    """Return the computed number, verdict and reason from whichever calculation does better.

    If both reproduce the number, the printed equations are preferred. If both are close, the nearer
    is. Any other tie goes to the recovered calculation.
    """
    by_equations = row.printed[column], equations.verdict
    reason = f"{equations.relation} the printed equations"
    if column not in row.recovered:
        if row.how and equations.verdict == "unexplained":
            reason += "; the recovered calculation only takes it as input"
        return *by_equations, reason
    if equations.verdict == recovered.verdict == "close":
        gaps = [abs(reading[column] - parse(printed)) for reading in (row.printed, row.recovered)]
        equations_win = gaps[0] <= gaps[1]
    else:
        equations_win = VERDICTS.index(equations.verdict) < VERDICTS.index(recovered.verdict)
    if equations_win or equations.verdict == "reproduced":
        return *by_equations, reason
    how = row.how + _fitted(row.fitted.get(column))
    verdict = "recovered" if recovered.verdict == "reproduced" else recovered.verdict
    return row.recovered[column], verdict, f"{recovered.relation} the recovered calculation ({how})"


def _by_row(numbers: pd.DataFrame) -> dict[Labels, Shown]:
    rows: dict[Labels, dict[str, str]] = {}
    for table, row, column, printed in numbers.itertuples(index=False):
        rows.setdefault((table, row), {})[column] = printed
    return dict(rows)


def _fitted(what: str | None) -> str:
    return f"; {what} (fitted)" if what else ""


def _computed_from(
    column: str, computed: float, shown: Shown, follows: Mapping[str, Formula]
) -> str:
    """Name another column that follows from this one as printed, but not as computed, if any."""
    as_printed = {name: parse(text) for name, text in shown.items()}
    as_computed = {**as_printed, column: computed}
    for name, formula in follows.items():
        if name == column or name not in shown:
            continue
        text = shown[name]
        if matches(text, formula(as_printed)) and not matches(text, formula(as_computed)):
            return name
    return ""


def _formulas(horizon: float, label: str, row: Row) -> dict[str, Formula]:
    """Return a formula for each column that follows from the row's other printed numbers."""
    return {
        "T": lambda numbers: horizon / (fixed_n(label) or numbers["n"]),
        "t₁": lambda numbers: numbers["k"] * horizon / (fixed_n(label) or numbers["n"]),
        **row.follows,
    }


def _dependence(paper: Paper, rows: Mapping[Labels, Row]) -> list[str]:
    """Return, for each of a paper's numbers, why it is not independent, or "" if it is.

    A repeat is the same quantity, for the same parameters, with the same digits. Of such a set, the
    first with the most digits is the independent one.
    """
    numbers = paper.numbers()
    models = {labels: paper.stated(*labels) for labels in rows}
    found = [""] * len(numbers)
    seen: dict[tuple[Model, str], list[float]] = defaultdict(list)
    for i in numbers.printed.map(last_place).sort_values(kind="stable").index:
        table, label, column, printed = numbers.loc[i]
        model = models[table, label]
        earlier = seen[model, column]
        formula = _formulas(model.horizon, label, rows[table, label]).get(column)
        if isinstance(formula, Repeat):
            found[i] = "it repeats another printed number, since the row's change has no effect"
        elif formula:
            found[i] = "it follows from other printed numbers"
        elif any(x == parse(printed) if column == "n" else matches(printed, x) for x in earlier):
            found[i] = "it repeats another printed number"
        earlier.append(parse(printed))
    return found
