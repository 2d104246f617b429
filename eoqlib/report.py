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
    """Display a paragraph of Markdown, such as one that quotes computed numbers.

    Parameters
    ----------
    text : str
        The Markdown. Its common indentation is removed.

    Returns
    -------
    object
        An object that a notebook displays as Markdown.

    Examples
    --------
    >>> say(f"The best n is **{6 * 3}**.")._repr_markdown_()
    'The best n is **18**.'
    """
    return _Markdown(cleandoc(text))


def box(title: str, text: str) -> object:
    """Display Markdown in a titled box.

    Parameters
    ----------
    title : str
        The title, as plain text.
    text : str
        The Markdown. Its common indentation is removed.

    Returns
    -------
    object
        An object that a notebook displays as Markdown.

    Examples
    --------
    >>> "<strong>Result</strong>" in box("Result", "Order monthly.")._repr_markdown_()
    True
    """
    heading = f'<p class="eoq-box-title"><strong>{escape(title)}</strong></p>'
    return _Markdown(f'<div class="eoq-box">{heading}\n\n{cleandoc(text)}\n\n</div>')


def table(
    frame: pd.DataFrame, formats: str | Mapping[str, str] = ",.6g", caption: str = ""
) -> object:
    """Display every row of a DataFrame.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table. Its index is shown if it has a name or does not hold integers.
    formats : str or mapping of str to str, default ",.6g"
        One format specification for all floats, or one for each column.
    caption : str, optional
        The table's caption.

    Returns
    -------
    object
        An object that a notebook displays as HTML.

    Examples
    --------
    >>> "1,234.50" in table(pd.DataFrame({"cost": [1234.5]}), ",.2f")._repr_html_()
    True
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
    """Tabulate the symbol that each paper uses for each decision variable and parameter.

    Parameters
    ----------
    kinds : mapping of str to type
        The model's class for each column heading.
    decisions : mapping of str to iterable of str
        For each decision variable, its symbol in each column.

    Returns
    -------
    object
        An object that a notebook displays as HTML.

    Examples
    --------
    >>> "<i>m</i>" in symbols({"Rajoria": eoqlib.Rajoria}, {"n": ["m"]})._repr_html_()
    True
    """
    columns = [{name: p.symbol for name, p in declared(kind).items()} for kind in kinds.values()]
    names = dict.fromkeys(name for column in columns for name in column)
    rows = {**decisions, **{name: [column.get(name, "") for column in columns] for name in names}}
    cells = [[_html.code(name), *map(_html.symbol, row)] for name, row in rows.items()]
    return _Html(_html.table(["eoqlib", *kinds], cells))


def parameters(models: Mapping[str, eoqlib.Model]) -> object:
    """Tabulate the parameters of some models of one class, with a column for each model.

    A random rate has a row for each of its own parameters. A list of periods has no row.

    Parameters
    ----------
    models : mapping of str to Model
        The model for each column heading.

    Returns
    -------
    object
        An object that a notebook displays as HTML.

    Examples
    --------
    >>> "order_cost" in parameters({"value": eoqlib.example("rajoria")})._repr_html_()
    True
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
    """Tabulate a paper's statements, and whether each holds under each calculation.

    Parameters
    ----------
    tested : mapping of str to iterable of bool
        For each statement, whether it holds in each column.
    *where : str
        The column headings, which name the calculations.

    Returns
    -------
    object
        An object that a notebook displays as HTML.

    Examples
    --------
    >>> "✓ holds" in claims({"The cost is convex.": [True]}, "corrected")._repr_html_()
    True
    """
    rows = [
        [claim, *("✓ holds" if holds else "✗ fails" for holds in results)]
        for claim, results in tested.items()
    ]
    return _Html(_html.table(["statement", *where], rows))


def policies(found: Mapping[str, Any]) -> object:
    """Tabulate the n, k and value of several policies.

    Parameters
    ----------
    found : mapping of str to object
        The policy for each row label. It has the attributes ``n``, ``k`` and ``value``. The value
        may be a printed string, and k may be None.

    Returns
    -------
    object
        An object that a notebook displays as HTML.

    Examples
    --------
    >>> "30861.20" in policies({"printed": PAPERS["rajoria"].policies()[0]})._repr_html_()
    True
    """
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
    """Test whether every size in each group exceeds every size in the next.

    This tests a claim such as "highly sensitive to α and C, slightly to β" without a threshold for
    "highly".

    Parameters
    ----------
    sizes : pandas.Series
        The sizes, by label.
    *groups : str
        The labels of each group, separated by spaces. The group of largest sizes comes first.

    Returns
    -------
    bool
        Whether the groups are in that order.

    Examples
    --------
    >>> in_order(pd.Series({"α": 9.0, "C": 7.0, "β": 0.5}), "α C", "β")
    True
    """
    tiers = [sizes[group.split()] for group in groups]
    return all(above.min() > below.max() for above, below in pairwise(tiers))


def tally(paper: str, tables: str = "", *, independent: bool = False) -> str:
    """Count a paper's verdicts, in words.

    Parameters
    ----------
    paper : str
        The paper's name, as :func:`eoqlib.audit` takes it.
    tables : str, optional
        Only the tables whose names contain this text are used.
    independent : bool, default False
        If True, count only the independent results.

    Returns
    -------
    str
        The total, and the count of each verdict that occurs.

    Examples
    --------
    >>> tally("mehta-shah", "Example")
    '3 printed results: 1 close, 2 unexplained'
    """
    numbers = eoqlib.audit(paper)
    numbers = numbers[numbers.table.str.contains(tables, regex=False)]
    counts = (numbers[numbers.independent] if independent else numbers).verdict.value_counts()
    parts = ", ".join(f"{counts[v]} {v}" for v in VERDICTS if v in counts)
    kind = "independent" if independent else "printed"
    return f"{counts.sum()} {kind} results: {parts}".replace("misprint", "misprinted")


def recoveries(paper: str, names: str = "") -> object:
    """List the choices in a paper's recovered calculations, and what each predicts beyond them.

    Parameters
    ----------
    paper : str
        The paper's name, as :func:`eoqlib.audit` takes it.
    names : str, optional
        Only the calculations whose names contain this text are listed.

    Returns
    -------
    object
        An object that a notebook displays as Markdown.

    Examples
    --------
    >>> recoveries("rajoria")._repr_markdown_().splitlines()[0]
    '**The calculation for the example and Table 3** needs 5 choices:'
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
    """Solve the corrected model for each row of some of a paper's tables.

    Parameters
    ----------
    paper : str
        The paper's name, as :func:`eoqlib.audit` takes it.
    tables : str
        Only the tables whose names contain this text are used.

    Returns
    -------
    pandas.DataFrame
        The ``table``, the ``row``, the ``symbol`` of the parameter that the row changes, and the
        columns of :func:`eoqlib.solve_all`. The paper's own numbers follow, in columns named like
        ``printed n``.

    Examples
    --------
    >>> corrected("rajoria", "Example")[["n", "printed n"]].astype(int)
        n  printed n
    0  17         18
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
    """Display a paper's tables in its own layout, with a view for each reading.

    The readings are the printed numbers, the paper's own equations, the recovered calculation (if
    the tables need one) and the corrected model.

    Parameters
    ----------
    paper : str
        The paper's name, as :func:`eoqlib.audit` takes it.
    name : str or iterable of str
        The names of the tables.
    fold : bool, optional
        If True, every view starts folded. By default, the printed numbers are open.

    Returns
    -------
    object
        An object that a notebook displays as HTML.

    Raises
    ------
    ValueError
        If there is no such paper or table.

    Examples
    --------
    >>> "<summary>Corrected</summary>" in compare("rajoria", "Example")._repr_html_()
    True
    """
    tables = [name] if isinstance(name, str) else list(name)
    return _Html(_comparison.html(paper, tables, fold=bool(fold)))


def unmatched(paper: str, tables: str = "") -> object:
    """List each printed number that the audit does not match, beside the computed one.

    Parameters
    ----------
    paper : str
        The paper's name, as :func:`eoqlib.audit` takes it.
    tables : str, optional
        Only the tables whose names contain this text are used.

    Returns
    -------
    object
        An object that a notebook displays as HTML.

    Examples
    --------
    >>> "244.56" in unmatched("rajoria")._repr_html_()
    True
    """
    return _Html(_comparison.unmatched(paper, tables))
