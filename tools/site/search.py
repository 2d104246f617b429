"""Tell the search page where each of the glossary's terms is taught."""

import json
import re
from pathlib import Path
from typing import Any

from docutils.nodes import make_id
from sphinx.application import Sphinx

from tools import ROOT

_ENTRY = re.compile(r"^\*\*\[(.+?)\]\(([\w-]+)\.(?:ipynb|md)#(.+?)\)\.\*\*", re.MULTILINE)


def lessons(root: Path = ROOT) -> dict[str, tuple[str, str]]:
    """For each term, the page and the anchor to which its entry in the glossary links."""
    cells = json.loads((root / "book/glossary.ipynb").read_bytes())["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells)
    return {
        term: (page, make_id(heading))
        for terms, page, heading in _ENTRY.findall(text)
        for term in terms.split(", ")
    }


def add_scripts(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    if page == "search":
        app.add_js_file(None, body=f"const LESSONS = {json.dumps(lessons(Path(app.srcdir)))};")
        app.add_js_file("search.js")
