"""Dress a page for the website.

The book's pages are written in the Markdown that plain JupyterLab shows. What only Sphinx can do
is added here, as each page is read: fresh outputs, folded solutions, figures that fit the screen
with their captions inside them, equations' numbers, and links to downloads, to source and to
evidence.
"""

import hashlib
import re
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx

from tools.browser import chromium
from tools.site import evidence, running

SOLUTION = "#### Solution"
_DRAWINGS = "application/x-eoq-figure+json"  # from drawing.py
_PHONE = "screen and (max-width: 560px)"
_SITE_ONLY = re.compile(r"<!-- site:(.*?) -->", re.DOTALL)
_WITH_PDF = re.compile(r"<!-- pdf:(.*?) -->", re.DOTALL)
_NUMBERED = re.compile(
    r"^\$\$\n((?:(?!\$\$).)*?)\n\\tag\{(E\d+)\}\n\$\$$", re.DOTALL | re.MULTILINE
)
_SOURCE_LINK = re.compile(r"(?<!`)\[`(\w+)`\]\(\.\./(eoqlib/[\w/]+)\.py\)")
_BUILT_FILE = re.compile(r"\[([^\]]+)\]\((\.\./_build/[^)]+)\)")
_HEADING_LINK = re.compile(r"(\]\((?:[\w-]+\.(?:ipynb|md))?)(#[^)]+)")


def dress(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    if path.suffix != ".ipynb":
        source[0] = _sphinx_links(source[0])
        return
    notebook = nbformat.reads(source[0], as_version=4)
    running.fill(path, notebook)
    evidence.link(path.stem, notebook)
    numbers = [tag for cell in notebook.cells for _, tag in _NUMBERED.findall(cell.source)]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _number_equations(_sphinx_links(cell.source), numbers)
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "text/markdown" in data:
                data["text/markdown"] = _sphinx_links(data["text/markdown"])
        _place_drawings(cell, Path(app.outdir))
    notebook.cells = _fold_solutions(_attach_captions(notebook.cells))
    source[0] = nbformat.writes(notebook)


def _slug(anchor: str) -> str:
    """Jupyter's anchor for a heading keeps its capitals and punctuation, and MyST's does not."""
    return re.sub(r"[^#\w-]", "", anchor.lower())


def _sphinx_links(text: str) -> str:
    text = _SITE_ONLY.sub(r"\1", text)
    text = _WITH_PDF.sub(r'<span class="eoq-pdf">\1</span>' if chromium() else "", text)
    text = link_to_source(text, '<a href="../{address}"><code class="literal">{name}</code></a>')
    text = _BUILT_FILE.sub(r"{download}`\1 <\2>`", text)
    return _HEADING_LINK.sub(lambda link: link[1] + _slug(link[2]), text)


def link_to_source(text: str, form: str) -> str:
    """Write each link to a function of the library in this form, with its address in the site."""

    def link(found: re.Match[str]) -> str:
        return form.format(name=found[1], address=f"_modules/{found[2]}.html#{found[1]}")

    return _SOURCE_LINK.sub(link, text)


def _number_equations(text: str, numbers: list[str]) -> str:
    """Link each mention of one of the page's equations, and take its number out of its formula.

    MathJax would leave a number's width free on both sides, which a phone cannot spare.
    """
    for number in numbers:
        text = text.replace(f"({number})", f'<a href="#{number}">({number})</a>')
    numbered = r'<div class="eoq-numbered" id="\2">\n\n$$\n\1\n$$\n\n(\2)\n\n</div>'
    return _NUMBERED.sub(numbered, text)


def _image(svg: str, site: Path) -> tuple[str, str]:
    """Save a drawing in the site. This gives its address from a page, and its size in HTML."""
    name = f"_images/{hashlib.sha256(svg.encode()).hexdigest()[:16]}.svg"
    (site / "_images").mkdir(parents=True, exist_ok=True)
    (site / name).write_text(svg, encoding="utf-8")
    width, height = (round(float(x) * 96 / 72) for x in re.findall(r'"([\d.]+)pt"', svg)[:2])
    return f"../{name}", f'width="{width}" height="{height}"'


def _place_drawings(cell: NotebookNode, site: Path) -> None:
    """Let the browser fetch the one drawing of each figure that suits its screen."""
    alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
    for output in cell.get("outputs", []):
        if drawings := output.get("data", {}).pop(_DRAWINGS, None):
            wide, wide_size = _image(drawings["wide"], site)
            narrow, narrow_size = _image(drawings["narrow"], site)
            output.data["text/html"] = (
                f'<picture class="eoq-figure">'
                f'<source media="{_PHONE}" srcset="{narrow}" {narrow_size}>'
                f'<img src="{wide}" {wide_size} alt="{escape(alt)}" loading="lazy"></picture>'
            )


def _attach_captions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Move each cell tagged "caption" into the figure that the cell before it draws."""
    kept: list[NotebookNode] = []
    for cell in cells:
        if "caption" in cell.metadata.get("tags", []):
            kept[-1].metadata.setdefault("mystnb", {})["figure"] = {"caption": cell.source}
        else:
            kept.append(cell)
    return kept


def _fold_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Fold the cells from each solution's heading up to the next heading."""
    folded, inside = [], False
    for cell in cells:
        if inside and cell.cell_type == "markdown" and cell.source.startswith("#"):
            folded.append(new_markdown_cell("</details>"))
            inside = False
        if cell.source == SOLUTION:
            cell.source = '<details class="eoq-solution"><summary>Solution</summary>'
            inside = True
        folded.append(cell)
    return folded + [new_markdown_cell("</details>")] * inside
