"""The book's tables and computed sentences, as objects that a notebook displays."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from html import escape
from inspect import cleandoc
from itertools import pairwise
from typing import Any

import pandas as pd

import eoqlib
from eoqlib import _html
from eoqlib.models._parameters import declared
from eoqlib.papers import PAPERS, _comparison, controls
from eoqlib.papers._verdicts import VERDICTS


@dataclass(frozen=True, repr=False)
class _Html:
    text: str

    def _repr_html_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return "<table>"


@dataclass(frozen=True, repr=False)
class _Markdown:
    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return "<text>"


def say(text: str) -> object:
    """Markdown, for a paragraph that quotes computed numbers."""
    return _Markdown(cleandoc(text))


def box(title: str, text: str) -> object:
    """Markdown in a titled box."""
    heading = f'<p class="eoq-box-title"><strong>{escape(title)}</strong></p>'
    return _Markdown(f'<div class="eoq-box">{heading}\n\n{cleandoc(text)}\n\n</div>')


def table(
    frame: pd.DataFrame, formats: str | Mapping[str, str] = ",.6g", caption: str = ""
) -> object:
    """Every row of a DataFrame. ``formats`` is one format for all floats, or one for each column.

    The index is shown if it has a name or holds labels.
    """
    if frame.index.name or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=str(frame.index.name or ""))

    def text(column: Any, value: Any) -> str:
        if not isinstance(value, float):
            return "–" if value is pd.NA else str(value)
        spec = formats if isinstance(formats, str) else formats.get(column, ",.6g")
        sign = "+" if spec.startswith("+") else ""
        return format(value, f"{sign}z{spec.removeprefix(sign)}")  # z: no negative zero

    rows = [list(map(text, frame.columns, row)) for row in frame.itertuples(index=False)]
    return _Html(_html.table(frame.columns, rows, caption))


def symbols(kinds: Mapping[str, type], decisions: Mapping[str, Iterable[str]]) -> object:
    """The symbol that each model's paper uses for each decision and parameter."""
    columns = [{name: p.symbol for name, p in declared(kind).items()} for kind in kinds.values()]
    names = dict.fromkeys(name for column in columns for name in column)
    rows = {**decisions, **{name: [column.get(name, "") for column in columns] for name in names}}
    cells = [[_html.code(name), *map(_html.symbol, row)] for name, row in rows.items()]
    return _Html(_html.table(["eoqlib", *kinds], cells))


def parameters(models: Mapping[str, eoqlib.Model]) -> object:
    """The parameters of some models of one kind, with a column for each model.

    A random rate has a row for each of its own parameters. A list of periods has no row.
    """

    def rows(records: list[Any], outer: str = "") -> Iterator[list[object]]:
        for name, p in declared(type(records[0])).items():
            values = [getattr(record, name) for record in records]
            if is_dataclass(values[0]):
                yield from rows(values, name)
            elif not isinstance(values[0], tuple):
                meaning, numbers = (
                    f"{outer}: " * bool(outer) + p.meaning,
                    map("{:g}".format, values),
                )
                yield [_html.symbol(p.symbol), *numbers, meaning, _html.code(outer or name)]

    return _Html(_html.table(["symbol", *models, "meaning", "name"], rows([*models.values()])))


def claims(tested: Mapping[str, Iterable[Any]], *where: str) -> object:
    """A paper's statements, each with whether it holds in each of the named readings."""
    rows = [
        [claim, *("✓ holds" if holds else "✗ fails" for holds in results)]
        for claim, results in tested.items()
    ]
    return _Html(_html.table(["statement", *where], rows))


def policies(found: Mapping[str, Any]) -> object:
    """Policies side by side. Each has an n, a k and a value, which may be a printed string."""
    rows = [
        [
            label,
            policy.n,
            "–" if policy.k is None or policy.k == policy.n == 1 else f"{policy.k:.4f}",
            policy.value if isinstance(policy.value, str) else f"{policy.value:,.2f}",
        ]
        for label, policy in found.items()
    ]
    return _Html(_html.table(["", "n", "k", "value"], rows))


def in_order(sizes: "pd.Series[float]", *groups: str) -> bool:
    """Whether every size in each group is above every size in the next.

    A group is its labels, with spaces between them. This tests a claim such as "highly sensitive
    to α and C, slightly to β" without a threshold for "highly".
    """
    tiers = [sizes[group.split()] for group in groups]
    return all(above.min() > below.max() for above, below in pairwise(tiers))


def tally(paper: str, tables: str = "", *, independent: bool = False) -> str:
    """A paper's verdicts counted in words, for the tables whose names contain ``tables``.

    With ``independent``, only the independent results are counted.
    """
    numbers = eoqlib.audit(paper)
    numbers = numbers[numbers.table.str.contains(tables, regex=False)]
    counts = (numbers[numbers.independent] if independent else numbers).verdict.value_counts()
    parts = ", ".join(f"{counts[v]} {v}" for v in VERDICTS if v in counts)
    kind = "independent" if independent else "printed"
    return f"{counts.sum()} {kind} results: {parts}".replace("misprint", "misprinted")


def recoveries(paper: str, names: str = "") -> object:
    """The choices in a paper's recovered calculations, and what each predicts beyond them.

    It takes the calculations whose names contain ``names``.
    """
    counts, paragraphs = controls.held_out(paper), []
    for recovery, row in zip(PAPERS[paper].recoveries, counts.to_dict("records"), strict=True):
        if names not in recovery.name:
            continue
        fixed_by, tested_on, matched = row["fixed_by"], row["tested_on"], row["matched"]
        paragraphs += [
            f"**{recovery.name}** needs {_counted(len(recovery.choices), 'choice')}:",
            "\n".join(f"- {choice}" for choice in recovery.choices),
            f"With those settled by {_counted(fixed_by, 'printed number')}, it can be tested on "
            f"{_counted(tested_on, 'other independent result')}, and gives {matched}.",
        ]
    return _Markdown("\n\n".join(paragraphs))


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def corrected(paper: str, tables: str) -> pd.DataFrame:
    """The corrected optimum for each row of the tables whose names contain ``tables``.

    ``symbol`` is the parameter that the row changes. The paper's own numbers follow, in columns
    named like ``printed n``.
    """
    entry = PAPERS[paper]
    numbers = entry.numbers()
    numbers = numbers[numbers.table.str.contains(tables, regex=False)]
    numbers = numbers.assign(printed=pd.to_numeric(numbers.printed, errors="coerce"))
    rows = numbers[["table", "row"]].drop_duplicates().reset_index(drop=True)
    best = eoqlib.solve_all(entry.stated(*labels) for labels in rows.itertuples(index=False))
    printed = numbers.pivot(index=["table", "row"], columns="column", values="printed")
    rows = rows.assign(symbol=rows.row.str.split().str[0]).join(best)
    return rows.join(printed.add_prefix("printed "), on=["table", "row"])


def compare(paper: str, name: str | Iterable[str], fold: bool | None = None) -> object:
    """One or several of a paper's tables, in its own layout, with a view for each reading.

    The readings are the printed numbers, the paper's own equations, the recovered calculation (if
    the tables need one) and the corrected model. The first is open, unless ``fold`` is true.
    """
    tables = [name] if isinstance(name, str) else list(name)
    return _Html(_comparison.html(paper, tables, fold=bool(fold)))


def unmatched(paper: str, tables: str = "") -> object:
    """Every printed number that is not a match, beside the computed one, from the audit.

    It takes the tables whose names contain ``tables``.
    """
    return _Html(_comparison.unmatched(paper, tables))
