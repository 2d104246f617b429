"""A page as the notebook that a reader takes away, alone or in the zip."""

import re
from collections.abc import Collection
from pathlib import Path

import nbformat
from docutils.nodes import make_id
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import eoqlib
from tools.site.pages import SOLUTION, link_to_source

#: A file on the site that names the current wheel. Downloaded chapters hold its address, so it
#: must never move. They cannot hold the wheel's own, which changes with every version.
POINTER = "downloads/eoqlib.txt"

_PAGE_LINK = re.compile(r"\[([^\]]+)\]\(([\w-]+)\.(?:ipynb|md)(#[^)]+)?\)")
_HANDOUT = re.compile(r"\.\./_build/downloads/(?=assignment-)")
_INSTALL = """\
# Install eoqlib from the book's site, if it is missing or too old for this chapter.
import importlib
import importlib.metadata

try:
    installed = [int(part) for part in importlib.metadata.version("eoqlib").split(".")[:2]]
except importlib.metadata.PackageNotFoundError:
    installed = []
if installed < {needed}:
    %pip install --quiet -r {site}/{pointer}
    importlib.invalidate_caches()"""
_NOTE = """\
This notebook needs the library `eoqlib`, version {version} or later. It is on the page \
"Run the book yourself" of the book's website."""


def copy(path: Path, site: str, beside: Collection[str] = ()) -> str:
    """The page at ``path``, for a reader who also has the pages named in ``beside``.

    A link to any other page goes to the site. If its address, ``site``, is empty, the link is left
    as plain text.
    """

    def link(found: re.Match[str]) -> str:
        words, page, anchor = found[1], found[2], found[3] or ""
        if page in beside:
            return f"[{words}]({page}.ipynb{anchor})"
        anchor = anchor and f"#{make_id(anchor)}"  # as Sphinx names the heading
        return f"[{words}]({site}/book/{page}.html{anchor})" if site else words

    to_source = f"[`{{name}}`]({site}/{{address}})" if site else "`{name}`"
    notebook = _read(path)
    for cell in notebook.cells:
        cell.source = _HANDOUT.sub("../assignments/", _PAGE_LINK.sub(link, cell.source))
        cell.source = link_to_source(cell.source, to_source)
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "text/markdown" in data:
                data["text/markdown"] = _PAGE_LINK.sub(link, data["text/markdown"])
    solutions = [i for i, cell in enumerate(notebook.cells) if cell.source == SOLUTION]
    for i in reversed(solutions):
        notebook.cells.insert(i, new_code_cell("# Your answer", id=f"answer-{i}"))
    code = [i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
    if code and not beside:
        notebook.cells.insert(code[0], _install_cell(site))
    return nbformat.writes(notebook)


def _read(path: Path) -> NotebookNode:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        return nbformat.reads(text, as_version=4)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=[new_markdown_cell(text, id="text")], metadata={"kernelspec": kernel})


def _install_cell(site: str) -> NotebookNode:
    if not site:
        return new_markdown_cell(_NOTE.format(version=eoqlib.__version__), id="install")
    needed = [int(part) for part in eoqlib.__version__.split(".")[:2]]
    return new_code_cell(_INSTALL.format(needed=needed, site=site, pointer=POINTER), id="install")
