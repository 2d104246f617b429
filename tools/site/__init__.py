"""The book's Sphinx extension: which step runs at each stage of a build."""

from typing import Any

from sphinx.application import Sphinx

from tools.site import downloads, pages, printing, running, search, theme


def read_every_page(app: Sphinx, env: Any, added: Any, changed: Any, removed: Any) -> set[str]:
    """Sphinx cannot see that a page depends on the library, so it must never reuse one."""
    return env.found_docs


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-get-outdated", read_every_page)
    app.connect("source-read", pages.dress)
    app.connect("builder-inited", downloads.write_linked)
    app.connect("builder-inited", running.run_all)
    app.connect("build-finished", downloads.write_to_site)
    app.connect("html-page-context", theme.drop_unused, priority=900)
    app.connect("build-finished", theme.finish)
    app.connect("html-page-context", search.add_scripts)
    app.connect("build-finished", printing.write_to_site)  # last, since it reads the finished pages
    app.setup_extension("tools.site.pictures")
    return {"parallel_read_safe": True}
