"""Puts the pictures that a reader can move into the site's pages.

A notebook holds a placeholder for each, which reads as a plain sentence in Jupyter.
"""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from tools import cache
from tools.site import explorer, front

_PLACEHOLDER = re.compile(r'<p data-(?:explorer|picture)="([^"]+)">')
_CODE = [
    Path(__file__).with_name(f"{module}.py")
    for module in ("pictures", "widgets", "explorer", "cases", "front", "shop")
]


def scripts(name: str) -> list[str]:
    return ["chart.mjs", "front.mjs" if name == "front" else "explorer.mjs"]


def place(name: str, site: Path) -> str:
    """Copy a picture's data into the site, and return its HTML."""

    def make(folder: Path) -> None:
        files = front.files() if name == "front" else explorer.files(name)
        for file, text in files.items():
            (folder / file).write_text(text, encoding="utf-8")

    made, data = cache.kept(f"pictures/{name}", make, *_CODE), site / "_static" / "explorer"
    data.mkdir(parents=True, exist_ok=True)
    for script in made.glob("*.js"):
        shutil.copy(script, data)
    return (made / "picture.html").read_text(encoding="utf-8")


def insert(app: Sphinx, tree: Any) -> None:
    for node in list(tree.findall(nodes.raw)):
        if found := _PLACEHOLDER.match(node.astext()):
            html = place(found[1], Path(app.outdir))
            node.replace_self(nodes.raw("", html, format="html", picture=found[1]))


def add_scripts(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Load the scripts only on the pages that need them."""
    for node in tree.findall(nodes.raw) if tree else []:
        for script in scripts(node["picture"]) if "picture" in node else []:
            app.add_js_file(script, loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", insert)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True}
