"""Build the site in _build/html. Any error or warning fails.

After any change every page is written afresh, so none can be stale. The slow steps, such as running
a notebook, are kept in `tools.cache`. If CI is set, nothing that was kept is used.
"""

import os
import shutil
import sys

from tools import BUILD, ROOT, cache
from tools.browser import chromium
from tools.commands import run

FRONT_PAGE = BUILD / "html" / "index.html"
_RECORD = BUILD / "built.txt"  # the fingerprints of the last good build's sources and site
_SOURCES = "_config.yml _toc.yml pyproject.toml LICENSE README.md assignments book eoqlib tools"


def _sources() -> str:
    address, prints_pdf = os.environ.get("SITE_URL", ""), str(bool(chromium()))
    return cache.fingerprint(address, prints_pdf, *(ROOT / name for name in _SOURCES.split()))


def build() -> None:
    sources = _sources()  # first, so that an edit made during the build is seen by the next
    _RECORD.unlink(missing_ok=True)
    for folder in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(BUILD / folder, ignore_errors=True)
    if not run("jupyter-book", "build", ".", "--warningiserror", "--keep-going"):
        FRONT_PAGE.unlink(missing_ok=True)  # so that this build is not taken for a good one
        sys.exit(1)
    _RECORD.write_text(sources + cache.fingerprint(FRONT_PAGE.parent), encoding="ascii")


def build_if_stale() -> None:
    """Build, unless the site and everything that goes into it are as the last build left them."""
    now = _sources() + cache.fingerprint(FRONT_PAGE.parent)
    if _RECORD.exists() and _RECORD.read_text(encoding="ascii") == now:
        print(f"The site is up to date: {FRONT_PAGE}")
    else:
        build()


def main() -> None:
    if os.environ.get("CI"):
        cache.clear()
        build()
    else:
        build_if_stale()


if __name__ == "__main__":
    main()
