"""Helpers that build HTML tables and escape their text."""

import re
from collections.abc import Collection, Iterable
from html import escape

_NUMBER = re.compile(r"[-+]?\d[\d,.e+-]*%?|–")


class Markup(str):
    """A string that is already HTML."""


def table(header: Collection[object], rows: Iterable[Iterable[object]], caption: str = "") -> str:
    """Build a table with one header row. Columns of numbers are aligned to the right."""
    cells = [list(row) for row in rows]
    styles = [
        ' class="eoq-number"' if all(_NUMBER.fullmatch(str(row[i])) for row in cells) else ""
        for i, _ in enumerate(header)
    ]

    def line(tag: str, row: Iterable[object]) -> str:
        parts = (f"<{tag}{style}>{text(c)}</{tag}>" for style, c in zip(styles, row, strict=True))
        return f"<tr>{''.join(parts)}</tr>"

    body = "\n".join(line("td", row) for row in cells)
    title = f"<caption>{text(caption)}</caption>" if caption else ""
    head = line("th", header).replace("_", "_<wbr>")  # so that a long name can break on a phone
    return scrolling(f"{title}<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>")


def scrolling(inside: str) -> str:
    """Wrap rows in a table element that scrolls sideways by itself on a narrow screen."""
    box = '<div class="eoq-table" tabindex="0" style="overflow-x:auto">'
    return f"{box}<table>{inside}</table></div>"


def symbol(letters: str) -> Markup:
    """Set a paper's symbol in italics."""
    return Markup(f"<i>{text(letters)}</i>")


def code(name: str) -> Markup:
    return Markup(f"<code>{escape(name)}</code>")


def text(cell: object) -> str:
    """Escape a cell unless it is Markup, and give a symbol such as t_d its subscript."""
    if isinstance(cell, Markup):
        return cell
    return re.sub(r"\b([A-Za-z])_([a-z])\b", r"\1<sub>\2</sub>", escape(str(cell)))
