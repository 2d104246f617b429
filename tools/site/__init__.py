"""The book's Sphinx extension: what it connects, and its small repairs to the theme."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from tools.site import downloads, pages, running


def read_every_page(app: Sphinx, env: Any, added: Any, changed: Any, removed: Any) -> set[str]:
    """Sphinx cannot see that a page depends on the library, so it must never reuse one."""
    return env.found_docs


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always loads Thebe, which we do not use and which logs an error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def drop_font_preloads(app: Sphinx, error: Exception | None) -> None:
    """The theme's font preloads are refused, with errors, when a page is opened from a file."""
    for page in Path(app.outdir).rglob("*.html"):
        html = page.read_text(encoding="utf-8")
        page.write_text(re.sub(r'<link rel="preload" as="font"[^>]*>', "", html), encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-get-outdated", read_every_page)
    app.connect("source-read", pages.dress)
    app.connect("builder-inited", downloads.write_linked)
    app.connect("builder-inited", running.run_all)
    app.connect("build-finished", downloads.write_to_site)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", drop_font_preloads)
    app.setup_extension("tools.site.pictures")
    return {"parallel_read_safe": True}
