"""The built site, in Chromium. Pages are opened from files, which is stricter than a server."""

import io
import re
import zipfile
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest
from playwright.sync_api import expect

import eoqlib
from tools import BUILD, ROOT
from tools.course.source import NAMES
from tools.site.copies import copy
from tools.site.downloads import site_address

pytestmark = pytest.mark.browser

SITE = BUILD / "html"
PAGES = sorted(path.stem for path in (ROOT / "book").iterdir() if path.suffix in (".md", ".ipynb"))
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}
SMALLEST_TEXT = 10 * 120 / 72  # a legend, in its image's pixels: 10 points at 120 to the inch
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def served(site, serve):
    return serve(site)


@pytest.fixture
def visit(browser, site):
    """Open pages, and fail on any console error, failed request or request to another host."""
    problems, opened = [], []

    def outside(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def open_page(name, root=None, **options):
        page = browser.new_page(**options)
        opened.append(page)
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), outside)
        page.on(
            "console", lambda message: message.type == "error" and problems.append(message.text)
        )
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(f"{root or SITE.as_uri()}/book/{name}.html")
        page.evaluate("window.MathJax?.startup?.promise.then(() => {})")
        return page

    yield open_page
    for page in opened:
        page.close()
    assert not problems


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page = visit(name, **PHONE)
    page.evaluate("document.querySelectorAll('details').forEach(e => e.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]

    prose = page.evaluate("""() => {
        const copy = document.querySelector("article").cloneNode(true);
        copy.querySelectorAll("pre, code, .sig, script, mjx-container").forEach(e => e.remove());
        return copy.textContent;
    }""")
    assert not re.findall(r"\$|\\[A-Za-z(\[]+|```|\*\*|\bnan\b", prose)
    assert not page.locator("mjx-merror, mjx-mtext[style*=red]").count()
    assert not page.eval_on_selector_all(  # no equation needs scrolling
        "div.math mjx-math",
        """all => all.filter(e => e.offsetWidth > e.closest("div.math").clientWidth)
                     .map(e => `${e.offsetWidth}: ${e.closest("mjx-container").textContent}`)""",
    )

    for figure in page.locator(".cell_output > img, .cell_output figure").all():
        assert len(figure.locator("figcaption").inner_text().split()) >= 8
        scale = figure.locator("img").evaluate("e => e.clientWidth / e.naturalWidth")
        assert SMALLEST_TEXT * scale >= 9, figure.inner_text()

    images = page.eval_on_selector_all(
        "article img", "all => all.map(e => [e.alt, e.naturalWidth])"
    )
    for alt, width in images:
        assert width > 0 and len(alt.split()) >= 8, alt

    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(e => e.href)")):
        url = urlsplit(link)
        if url.scheme == "file":
            target = Path(url2pathname(url.path))
            assert target.is_file(), link
            assert not url.fragment or unquote(url.fragment) in anchors(target), link


@pytest.mark.parametrize("name", PAGES)
def test_no_table_or_code_is_cut_off_on_a_laptop(visit, name):
    page = visit(name, viewport={"width": 1280, "height": 800})
    page.evaluate("document.querySelectorAll('details').forEach(e => e.open = true)")
    assert not page.eval_on_selector_all(
        ".eoq-table, .pst-scrollable-table-container, article pre",
        "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.innerText.slice(0, 80))",
    )


def test_the_front_page_s_losses_are_on_a_phone_s_screen(visit):
    box = visit("index", **PHONE).get_by_role("cell", name="851.23%").bounding_box()
    assert box["x"] + box["width"] <= PHONE["viewport"]["width"]


def test_a_table_says_when_it_is_wider_than_a_phone(visit):
    page = visit("rajoria", **PHONE)
    expect(page.locator(".eoq-compare .eoq-table").first).to_have_class("eoq-table eoq-wide")
    expect(page.locator(".eoq-table", has_text="cycle_length").first).to_have_class("eoq-table")


def test_a_solution_is_folded_until_it_is_opened(visit):
    page = visit("rajoria")
    answer, following = (
        page.get_by_text("Shortages lose more sales"),
        page.get_by_text("Copy cost, and change two lines"),
    )
    expect(answer).to_be_hidden()
    expect(following).to_be_visible()
    page.locator(".eoq-solution > summary").first.click()
    expect(answer).to_be_visible()


def test_the_phone_menu(visit):
    page = visit("index", **PHONE)
    link = page.locator(".bd-sidebar-primary").get_by_role("link", name="What matters?")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").tap()
    link.tap()
    expect(page).to_have_url(re.compile("what-matters"))


def test_search(visit, served):
    page = visit("index", served)
    page.locator(".search-button-field:visible").click()
    page.keyboard.type("Newton\n")
    expect(page.locator("#search-results")).to_contain_text("Roy and Chaudhuri")


def download(page, link):
    with page.expect_download() as started:
        link.click()
    return started.value.path().read_bytes()


def test_downloads(visit, served):
    page = visit("method", served)
    data = download(page, page.get_by_role("link", name="whole audit"))
    audit = pd.read_csv(io.BytesIO(data), dtype={"printed": str}, keep_default_na=False)
    pd.testing.assert_frame_equal(audit, eoqlib.audit())

    page = visit("assignments", served)
    notebooks = [download(page, link) for link in page.locator("article a.download").all()]
    assert len(notebooks) == len(NAMES) and all(b"STUDENT_ID" in text for text in notebooks)

    page = visit("rajoria", served)
    page.get_by_label("Download this page").click()
    chapter = download(page, page.locator(".btn-download-source-button"))
    assert (
        chapter.decode().splitlines()
        == copy(ROOT / "book/rajoria.ipynb", site_address()).splitlines()
    )

    page = visit("install", served)
    for words in ("the whole book", "wheel"):
        assert zipfile.is_zipfile(io.BytesIO(download(page, page.get_by_role("link", name=words))))


def test_the_api_reference_links_to_the_source(visit):
    page = visit("api")
    page.locator("[id='eoqlib.solve']").get_by_role("link", name="[source]").click()
    expect(page.locator(".viewcode-block#solve")).to_contain_text("def solve(")
