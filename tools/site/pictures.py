"""Puts the pictures that a reader can move into the site's pages.

A notebook holds a placeholder for each, which reads as a plain sentence in Jupyter.
"""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from tools.site import explorer, front

_PLACEHOLDER = re.compile(r'<p data-(?:explorer|picture)="([^"]+)">')


def files(name: str) -> dict[str, str]:
    """A picture's HTML and its data, by their file names. This is the slow step."""
    return front.files() if name == "front" else explorer.files(name)


def scripts(name: str) -> list[str]:
    return ["chart.mjs", "front.mjs" if name == "front" else "explorer.mjs"]


def place(name: str, site: Path) -> str:
    """Write a picture's data into the site, and return its HTML."""
    made, folder = files(name), site / "_static" / "explorer"
    html = made.pop("picture.html")
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in made.items():
        (folder / file).write_text(text, encoding="utf-8")
    return html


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
