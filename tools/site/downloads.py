"""The site's downloads: the audit, the assignments, the wheel, the zip and each chapter."""

import os
import re
import shutil
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx
from sphinx.errors import ConfigError

import eoqlib
from tools import BUILD, ROOT, cache, contents
from tools.course.build import ASSIGNMENTS, build, student_notebook
from tools.course.source import NAMES, SOURCES
from tools.site.copies import POINTER, copy

ZIP = "eoq-companion.zip"
_CHAPTERS = contents.notebooks()
_TEXT_PAGES = [ROOT / "book" / f"{name}.md" for name in ("assignments", "bibliography")]
_README = """\
# The EOQ companion

You need Python 3.11 or later. In a terminal, go to this folder and run:

    python -m pip install jupyterlab {wheel}
    jupyter lab

If pip refuses because the environment is "externally managed", first make one of your own:

    python3 -m venv .venv
    source .venv/bin/activate     (on Windows: .venv\\Scripts\\activate)

If there is "No module named pip", as in an environment made by uv, write `uv pip install` in place
of `python -m pip install`.

If `jupyter` is not found, run `python -m jupyterlab` instead.

In JupyterLab, open `chapters/index.ipynb`, or go straight to the first lesson,
`chapters/primer.ipynb`. The graded assignments are in `assignments`. The file that ends in `.whl`
is `eoqlib`, the library behind the book.
"""


def site_address() -> str:
    """Where the site will be published, from SITE_URL, or "" if that is not known."""
    address = os.environ.get("SITE_URL", "").strip().rstrip("/")
    if address and not re.fullmatch(r"https?://[\w.:~%/@+-]+", address):
        raise ConfigError(f"SITE_URL must be like https://example.org/book, not {address!r}")
    return address


def _handout(name: str) -> str:
    """The name under which an assignment is downloaded, which must not be its chapter's."""
    return f"assignment-{name}.ipynb"


def _write_audit(folder: Path) -> None:
    eoqlib.audit().to_csv(folder / "audit.csv", index=False, encoding="utf-8-sig")


def _write_assignments(folder: Path) -> None:
    for name in NAMES:
        build(name, folder)


def built_assignments() -> Path:
    """A folder with every assignment's notebooks and autograder, built again if they are stale."""
    course = SOURCES, ROOT / "tools/course", ROOT / "tools/__init__.py"
    return cache.kept("assignments", _write_assignments, Path(__file__), *course)


def write_linked(app: Sphinx) -> None:
    """Make the files that pages link to under _build. Sphinx copies them into the site."""
    site_address()  # to refuse a bad one before the notebooks are run
    for place, folder in (
        (BUILD / "downloads", cache.kept("audit", _write_audit, Path(__file__))),
        (ASSIGNMENTS, built_assignments()),
    ):
        shutil.rmtree(place, ignore_errors=True)
        shutil.copytree(folder, place)
    for name in NAMES:
        shutil.copyfile(student_notebook(name), BUILD / "downloads" / _handout(name))


def write_to_site(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        write(Path(app.outdir), site_address())


def write(site: Path, address: str) -> None:
    """Put the wheel, the zip and each chapter's own download into a built site."""
    (wheel,) = map(Path, WheelBuilder(str(ROOT)).build(directory=str(site / "downloads")))
    if address:
        (site / POINTER).write_text(f"{address}/downloads/{wheel.name}\n", encoding="utf-8")

    singles = site / "_sources" / "book"  # where the theme's download button points
    singles.mkdir(parents=True, exist_ok=True)
    for path in _CHAPTERS:
        (singles / path.name).write_text(copy(path, address), encoding="utf-8")

    pages = {path.stem: path for path in (*_CHAPTERS, *_TEXT_PAGES)}
    with ZipFile(site / "downloads" / ZIP, "w", ZIP_DEFLATED) as archive:
        archive.writestr("README.md", _README.format(wheel=wheel.name))
        archive.write(wheel, wheel.name)
        for name, path in pages.items():
            archive.writestr(f"chapters/{name}.ipynb", copy(path, address, beside=pages))
        for name in NAMES:
            archive.write(student_notebook(name), f"assignments/{_handout(name)}")
