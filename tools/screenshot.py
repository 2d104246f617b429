"""Take the README's picture of the built site: a chapter on a laptop, and on a dark phone."""

import base64
import sys

from playwright.sync_api import Browser, sync_playwright

from tools import ROOT
from tools.book import FRONT_PAGE, build_if_stale
from tools.browser import MISSING, chromium, launch

PICTURE = ROOT / "screenshot.png"
_CHAPTER = FRONT_PAGE.parent / "book" / "rajoria.html"
_STYLE = """
body { display: flex; gap: 28px; width: max-content; margin: 0; padding: 4px; }
img { height: 970px; border: 2px solid #8a8f96; border-radius: 14px; }
"""


def _view(browser: Browser, width: int, *, dark: bool) -> str:
    page = browser.new_page(
        viewport={"width": width, "height": 970},
        device_scale_factor=1.5,
        color_scheme="dark" if dark else "light",
    )
    page.goto(_CHAPTER.as_uri(), wait_until="networkidle")
    page.evaluate("window.MathJax?.startup.promise.then(() => document.fonts.ready).then(() => {})")
    return f'<img src="data:image/png;base64,{base64.b64encode(page.screenshot()).decode()}">'


def take(browser_path: str) -> None:
    with sync_playwright() as playwright:
        browser = launch(playwright, browser_path)
        views = _view(browser, 1280, dark=False) + _view(browser, 390, dark=True)
        both = browser.new_page(device_scale_factor=1.5)
        both.set_content(f"<!doctype html><style>{_STYLE}</style>{views}")
        both.locator("body").screenshot(path=PICTURE, omit_background=True)


if __name__ == "__main__":
    browser = chromium() or sys.exit(MISSING)
    build_if_stale()
    take(browser)
    print(f"Wrote {PICTURE.relative_to(ROOT)}")
