"""How verdicts look in HTML: their marks and colours, and the boxes that hold marked tables.

Each reading of a table is a folding box, and colours are inline, since JupyterLab drops styles and
scripts. The site turns the boxes into one switch.
"""

from collections.abc import Iterable
from math import floor, log10

from eoqlib.papers._verdicts import is_count, last_place, significant_digits

MARKS = {"reproduced": "", "recovered": "†", "close": "≈", "misprint": "‡", "unexplained": "?"}
#: From the Okabe-Ito palette, as red, green and blue.
COLOURS = {
    "reproduced": (0, 158, 115),
    "recovered": (86, 180, 233),
    "close": (204, 121, 167),
    "misprint": (240, 228, 66),
    "unexplained": (213, 94, 0),
}


def tint(verdict: str) -> str:
    """A style that is faint enough to read through, on a light page or a dark one."""
    return 'style="background-color:rgba({},{},{},0.22)"'.format(*COLOURS[verdict])


def mark(verdict: str) -> str:
    """What stands before a printed number, so that its verdict needs no colour."""
    return f"<sup>{MARKS[verdict]}\xa0</sup>" if MARKS[verdict] else ""


def swatch(verdict: str) -> str:
    """A verdict's mark and name on its colour, for a key."""
    return f"<span {tint(verdict)}>{f'{MARKS[verdict]} {verdict}'.strip()}</span>"


def beside(printed: str, computed: float) -> str:
    """A computed number with one more digit than the printed one, or as a whole number."""
    places = 0
    if not is_count(printed, computed):
        size = floor(log10(abs(computed))) if abs(computed) > 1e-9 else 0
        places = max(significant_digits(printed) - size, round(-log10(last_place(printed))), 0)
    return f"{computed:z{',' * (',' in printed)}.{places}f}"


def side_by_side(tables: Iterable[str]) -> str:
    style = "display:flex;flex-wrap:wrap;align-items:flex-start"
    return f'<div class="eoq-grids" style="{style}">{"".join(tables)}</div>'


def reading(title: str, key: str, tables: Iterable[str], notes: str = "", *, is_open: bool) -> str:
    """One reading of some tables, with a key above them and any notes below."""
    return (
        f'<details class="eoq-reading"{" open" * is_open}><summary>{title}</summary>'
        f'<p class="eoq-key">{key}</p>{side_by_side(tables)}'
        + (f'<p class="eoq-key">{notes}</p>' if notes else "")
        + "</details>"
    )
