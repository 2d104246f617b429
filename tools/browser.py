"""Find and start Chromium."""

import os
import shutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the library's own tests import this where there is no Playwright
    from playwright.sync_api import Browser, Playwright

MISSING = (
    "no Chromium found: put chromium-headless-shell or chromium on the PATH, "
    "or set CHROMIUM to its path"
)
# The headless shell is Chromium without its toolbars, which take longer to load than most pages.
_NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]


def chromium() -> str | None:
    chosen = os.environ.get("CHROMIUM")
    names = [chosen] if chosen else _NAMES
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: "Playwright", path: str) -> "Browser":
    # With hinting, the headless shell puts each letter on a whole pixel, and spaces them unevenly.
    return playwright.chromium.launch(executable_path=path, args=["--font-render-hinting=none"])
