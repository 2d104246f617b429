"""Puts the pictures that a reader can move into the site's pages."""

from sphinx.application import Sphinx

from tools.site import explorer


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", explorer.copy_bokeh)
    app.connect("html-page-context", explorer.add_scripts)
    app.connect("doctree-read", explorer.insert)
    return {"parallel_read_safe": True}
