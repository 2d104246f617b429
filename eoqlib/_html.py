"""HTML tables in which text stays text."""

from collections.abc import Iterable
from html import escape


class Markup(str):
    """A string that is already HTML."""


def table(header: Iterable[object], rows: Iterable[Iterable[object]], caption: str = "") -> str:
    """A table that scrolls sideways by itself on a narrow screen."""
    head = "".join(f'<th scope="col">{_text(cell)}</th>' for cell in header)
    body = "\n".join(f"<tr>{''.join(f'<td>{_text(c)}</td>' for c in row)}</tr>" for row in rows)
    title = f"<caption>{_text(caption)}</caption>" if caption else ""
    return (
        f'<div class="eoq-table" tabindex="0" style="overflow-x:auto"><table>{title}'
        f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody></table></div>"
    )


def symbol(text: str) -> Markup:
    """A paper's symbol in italics, with what follows an underscore as a subscript."""
    letter, _, subscript = escape(text).partition("_")
    return Markup(f"<i>{letter}</i>" + (f"<sub>{subscript}</sub>" if subscript else ""))


def code(text: str) -> Markup:
    return Markup(f"<code>{escape(text)}</code>")


def _text(cell: object) -> str:
    return cell if isinstance(cell, Markup) else escape(str(cell))
