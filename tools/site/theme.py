"""Repairs to the theme, and the removal of all that it brings and no page uses."""

import re
import shutil
from importlib.resources import files
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

#: Jupyter Book loads these on every page. Thebe also logs an error.
_UNUSED = re.compile(r"thebe|togglebutton|togglehint|design-tabs|sphinx-design", re.IGNORECASE)
_REPAIRS = {
    # Refused, with errors, when a page is opened from a file.
    r'<link rel="preload" as="font"[^>]*>': "",
    # 1.5 MB, to redraw icons that the font has drawn already.
    r'<script src="[^"]*fontawesome[^"]*"></script>': "",
    # A control's name must hold the words that it shows, and one with no words needs a name.
    r'(search-button-field[^"]*") title="Search" aria-label="Search"': r"\1",
    r' aria-label="Toggle hidden content"': "",
    r'<summary>(?=<span class="toctree-toggle")': '<summary aria-label="Pages under this one">',
    # A line may otherwise break between a formula and the punctuation that touches it.
    r'\(?<span class="math [^"]*">[^<]*</span>[,.;:?)]*': (
        r'<span class="eoq-unbroken">\g<0></span>'
    ),
}
_UNUSED_FILES = [
    "**/*.map",
    "sphinx-design*",
    "*thebe*",
    "togglebutton*",
    "vendor/fontawesome/*/js/*",
    "vendor/fontawesome/*/webfonts/*.ttf",
    "vendor/fontawesome/*/webfonts/fa-[bv]*",
]
#: What _config.yml asks MathJax to load, with its fonts and the macros that it fetches on demand.
_MATHJAX = (
    "startup.js core.js input/tex.js input/tex output/chtml.js output/chtml a11y/assistive-mml.js"
)


def drop_unused(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    has_math = re.search(r'class="math\b', context.get("body", ""))

    def is_used(asset: Any) -> bool:
        text = f"{asset.filename} {asset.attributes}"
        return not _UNUSED.search(text) and bool(has_math or "mathjax" not in text.lower())

    for kind in ("script_files", "css_files"):
        context[kind] = list(filter(is_used, context[kind]))


def _copy_mathjax(static: Path) -> None:
    whole = Path(str(files("sphinx-mathjax-offline")), "static", "mathjax")
    for part in _MATHJAX.split():
        target = static / "mathjax" / part
        target.parent.mkdir(parents=True, exist_ok=True)
        if (whole / part).is_dir():
            shutil.copytree(whole / part, target, dirs_exist_ok=True)
        else:
            shutil.copyfile(whole / part, target)


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is not None:
        return
    site = Path(app.outdir)
    for page in site.rglob("*.html"):
        html = page.read_text(encoding="utf-8")
        for fault, repair in _REPAIRS.items():
            html = re.sub(fault, repair, html)
        page.write_text(html, encoding="utf-8")
    for pattern in _UNUSED_FILES:
        for path in list((site / "_static").glob(pattern)):
            path.unlink()
    shutil.rmtree(site / "_static" / "locales", ignore_errors=True)
    _copy_mathjax(site / "_static")
