"""Printed number against computed number."""

from functools import cache

import pandas as pd

from eoqlib._verdicts import Judgement, judge
from eoqlib.papers import PAPERS


def audit(paper: str | None = None) -> pd.DataFrame:
    """One row for each result number that the five papers print, or that one of them does.

    The papers are ``rajoria``, ``uthayakumar-geetha``, ``roy-chaudhuri``, ``mehta-shah`` and
    ``stochastic-inflation``. The columns are ``paper``, ``table``, ``row``, ``column``,
    ``printed`` (a string, exactly as printed), ``computed``, ``verdict`` and ``reason``.

    >>> numbers = eoqlib.audit("rajoria")
    >>> numbers[numbers.verdict == "misprint"].printed.tolist()
    ['0435041', '244.56', '0567034']
    """
    if paper is not None and (not isinstance(paper, str) or paper not in PAPERS):
        raise ValueError(f"there is no paper {paper!r}; the papers are {', '.join(PAPERS)}")
    names = list(PAPERS) if paper is None else [paper]
    return pd.concat([_audit(name) for name in names], ignore_index=True).copy()


@cache
def _audit(name: str) -> pd.DataFrame:
    paper = PAPERS[name]
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for table, row, column, printed in paper.numbers().itertuples(index=False):
        rows.setdefault((table, row), {})[column] = printed
    found = []
    for (table, row), shown in rows.items():
        again = paper.recompute(table, row, shown)
        for column, printed in shown.items():
            judgement = judge(
                printed,
                again.printed[column],
                again.recovered.get(column),
                again.how,
                whole=column == "n",
                place=again.last_place.get(column),
            )
            found.append((name, table, row, column, printed, *judgement))
    return pd.DataFrame(
        found, columns=["paper", "table", "row", "column", "printed", *Judgement._fields]
    )
