"""Run the notebooks for the site. Each is run again only if its code or the library has changed.

Only the outputs are kept. Words, captions and tags are always read from the notebook itself.
"""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging

from tools import ROOT, cache, contents

_STARTUP = Path(__file__).with_name("drawing.py")
_FONTS = ROOT / "book/_static/fonts"
_RUNNER = Path(__file__), _STARTUP, _FONTS
_KERNEL = {
    "PYTHONSTARTUP": str(_STARTUP),
    "EOQ_FONTS": str(_FONTS),
    "EOQLIB_QUIET": "1",  # a report of progress must not end up in a page
    "OMP_NUM_THREADS": "1",  # since there is a notebook for every core
    "OPENBLAS_NUM_THREADS": "1",
}
_TIMEOUT = 300  # seconds, for one cell


class NotebookFailed(SphinxError):
    category = "A notebook failed"


def _code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _run(path: Path, code: list[str]) -> list[list[NotebookNode]]:
    logging.getLogger(__name__).info(f"running {path.name}")
    notebook = new_notebook(cells=[new_code_cell(source) for source in code])
    client = NotebookClient(notebook, timeout=_TIMEOUT, coalesce_streams=True)
    try:
        client.execute(cwd=path.parent, env=os.environ | _KERNEL)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise NotebookFailed(f"{path.name}: {error}") from None
    for cell in notebook.cells:
        for output in cell.outputs:
            if output.output_type == "error" or output.get("name") == "stderr":
                said = output.get("text") or "\n".join(output.traceback)
                raise NotebookFailed(f"{path.name}: this cell\n{cell.source}\nreported\n{said}")
    return [cell.outputs for cell in notebook.cells]


def fill(path: Path, notebook: NotebookNode) -> None:
    """Give the notebook at ``path`` the outputs of its present code, in place of its own."""
    cells = _code_cells(notebook)
    code = [cell.source for cell in cells]

    def run(folder: Path) -> None:
        (folder / "outputs.json").write_text(json.dumps(_run(path, code)), encoding="ascii")

    # A notebook may read a file that lies beside it, but not another page.
    data = [
        one
        for one in sorted(path.parent.iterdir())
        if one.suffix not in (".ipynb", ".md") and not one.name.startswith((".", "_"))
    ]
    folder = cache.kept(f"notebooks/{path.stem}", run, json.dumps(code), *_RUNNER, *data)
    kept = json.loads((folder / "outputs.json").read_bytes())
    for cell, outputs in zip(cells, kept, strict=True):
        cell.outputs = nbformat.from_dict(outputs)


def run_all(app: Sphinx) -> None:
    """Run those that need it side by side, so that each page finds its outputs ready."""

    def prepare(path: Path) -> None:
        fill(path, nbformat.read(path, as_version=4))

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        list(pool.map(prepare, contents.notebooks(Path(app.srcdir))))
