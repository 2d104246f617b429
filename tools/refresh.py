"""Run notebooks and store their outputs: those named, or else all of the book's."""

import base64
import io
import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

from tools import ROOT

# Twice the pixels. Not SVG, which JupyterLab hides in a notebook that was run elsewhere.
_SHARP = "--InlineBackend.figure_formats=retina"
_KERNEL = {"PYTHONSTARTUP": str(ROOT / "tools/figures.py"), "EOQLIB_QUIET": "1"}


def _smaller(png: str) -> str:
    """The same picture in a palette of 256 colours, which is plenty for a chart."""
    smaller = io.BytesIO()
    with Image.open(io.BytesIO(base64.b64decode(png))) as image:
        paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    paper.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(
        smaller, "PNG", optimize=True
    )
    return base64.b64encode(smaller.getvalue()).decode()


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)  # running would add this machine's Python version
    NotebookClient(
        notebook, record_timing=False, coalesce_streams=True, extra_arguments=[_SHARP]
    ).execute(cwd=path.parent, env=os.environ | _KERNEL)
    notebook.metadata = metadata
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if "image/png" in output.get("data", {}):
            output.data["image/png"] = _smaller(output.data["image/png"])
    nbformat.write(notebook, path)
    print(f"refreshed {path.name}")


if __name__ == "__main__":
    for path in [*map(Path, sys.argv[1:])] or sorted((ROOT / "book").glob("*.ipynb")):
        refresh(path)
