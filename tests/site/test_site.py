"""The built site, in Chromium. Pages are opened from files, which is stricter than a server."""

import io
import re
import zipfile
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import eoqlib
from tools import BUILD, ROOT, contents
from tools.course.source import NAMES
from tools.site import printing, search
from tools.site.copies import copy
from tools.site.downloads import site_address

pytestmark = pytest.mark.browser

SITE = BUILD / "html"
PAGES = [page.name for page in contents.pages()]
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}
LAPTOP = {"viewport": {"width": 1280, "height": 800}}
SMALLEST_TEXT = 10 * 96 / 72  # a legend's 10 points, in pixels
HEAVIEST_PAGE = 2_900_000  # bytes, uncompressed, with every figure
STATIC_FILES = 11_000_000  # bytes, most of them the explorers' cases
AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
expect.set_options(timeout=120_000)  # generous, for a busy machine


@pytest.fixture(scope="module")
def served(site, serve):
    return serve(site)


@contextmanager
def visiting(browser):
    """Open pages, and fail on any console error, failed request or request to another host."""
    problems, opened = [], []

    def outside(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def open_page(name, root=None, **options):
        page = browser.new_page(**options)
        opened.append(page)
        page.fetched = set()
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), outside)
        page.on("request", lambda request: page.fetched.add(request.url))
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


@pytest.fixture
def visit(browser, site):
    with visiting(browser) as open_page:
        yield open_page


@pytest.fixture(scope="module", params=PAGES)
def unfolded(request, browser, site):
    """Each page, loaded once for all the tests that only look at it."""
    with visiting(browser) as open_page:
        page = open_page(request.param, **LAPTOP)
        page.add_style_tag(content="* { transition: none !important; }")
        page.evaluate("document.querySelectorAll('article details').forEach(e => e.open = true)")
        show_on(page, LAPTOP)
        page.first_fetched = [file(url) for url in page.fetched if url.startswith("file:")]
        yield page


def show_on(page, device):
    page.set_viewport_size(device["viewport"])
    page.evaluate("""async () => {
        await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
        for (const image of document.images) image.loading = "eager";
        await Promise.all([...document.images].map(image => image.decode()));
        await document.fonts.ready;
    }""")


def file(url):
    return Path(url2pathname(urlsplit(url).path))


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def test_a_page_s_text_and_links(unfolded):
    prose = unfolded.evaluate("""() => {
        const copy = document.querySelector("article").cloneNode(true);
        copy.querySelectorAll("pre, code, .sig, script, mjx-container").forEach(e => e.remove());
        return copy.textContent;
    }""")
    assert not re.findall(r"\$|\\[A-Za-z(\[]+|```|\*\*|\bnan\b", prose)
    assert not unfolded.locator("mjx-merror, mjx-mtext[style*=red]").count()

    for figure in unfolded.locator(".cell_output:has(img)").all():
        assert figure.locator("figcaption").count() == figure.locator("img").count()
    for words in unfolded.eval_on_selector_all(
        "article img, figcaption", "all => all.map(e => e.alt ?? e.textContent)"
    ):
        assert len(words.split()) >= 8, words

    for link in set(unfolded.eval_on_selector_all("a[href]", "all => all.map(e => e.href)")):
        if link.startswith("file:"):
            anchor = unquote(urlsplit(link).fragment)
            assert file(link).is_file(), link
            assert not anchor or anchor in anchors(file(link)), link


def test_a_page_is_light(unfolded):
    sizes = {path.name: path.stat().st_size for path in unfolded.first_fetched}
    assert sum(sizes.values()) < HEAVIEST_PAGE, sizes
    assert ("startup.js" in sizes) == bool(unfolded.locator("mjx-container").count())
    for_phones = unfolded.eval_on_selector_all("source", "all => all.map(e => e.srcset)")
    assert not {Path(address).name for address in for_phones} & set(sizes)


def drawn_scales(page):
    """How much each figure is enlarged, and how much of the column it fills."""
    return page.eval_on_selector_all(
        ".eoq-figure img",
        """all => all.map(e => [
            e.alt, e.clientWidth / e.naturalWidth, e.clientWidth / e.closest(".cell").clientWidth
        ])""",
    )


def test_a_page_on_a_laptop(unfolded):
    show_on(unfolded, LAPTOP)
    assert not unfolded.eval_on_selector_all(  # no table or code is cut off
        ".eoq-table, .pst-scrollable-table-container, article pre",
        "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.innerText.slice(0, 80))",
    )
    assert not unfolded.eval_on_selector_all(  # no line of code wraps
        "article pre:not(.output pre)",
        """all => all.filter(e => {
            const height = e.offsetHeight;
            e.style.whiteSpace = "pre";
            const wraps = e.offsetHeight < height;
            e.style.whiteSpace = "";
            return wraps;
        }).map(e => e.innerText.slice(0, 80))""",
    )
    for alt, scale, share in drawn_scales(unfolded):
        assert 0.9 < scale < 1.25 and share > 0.98, alt


def test_a_page_on_a_phone(unfolded):
    show_on(unfolded, PHONE)
    assert unfolded.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    assert not unfolded.eval_on_selector_all(  # no equation needs scrolling
        "div.math mjx-math",
        """all => all.filter(e => e.offsetWidth > e.closest("div.math").clientWidth)
                     .map(e => `${e.offsetWidth}: ${e.closest("mjx-container").textContent}`)""",
    )
    for alt, scale, _ in drawn_scales(unfolded):
        assert SMALLEST_TEXT * scale >= 10, alt


def serious_faults(page):
    page.evaluate(AXE)
    return page.evaluate((ROOT / "tests/site/serious_faults.js").read_text(encoding="utf-8"))


def test_a_page_is_accessible(unfolded):
    show_on(unfolded, LAPTOP)
    assert not serious_faults(unfolded)


def test_the_site_is_small(site):
    assert sum(path.stat().st_size for path in (site / "_static").rglob("*")) < STATIC_FILES


@pytest.mark.parametrize("name, device", [("rajoria", LAPTOP), ("index", PHONE)])
def test_every_tab_stop_is_outlined(visit, name, device):
    page = visit(name, reduced_motion="reduce", **device)
    page.evaluate("""() => {
        window.stops = new Map();
        addEventListener("keyup", () => {
            const e = document.activeElement, style = getComputedStyle(e);
            const outlined = style.outlineStyle != "none" && parseFloat(style.outlineWidth) >= 2;
            const shown = e.checkVisibility({opacityProperty: true});
            stops.set(e, e == document.body || (outlined && shown));
        });
    }""")
    page.add_style_tag(content="* { transition: none !important; }")
    while not page.evaluate("stops.has(document.body) || stops.size > 1000"):
        for _ in range(10):
            page.keyboard.press("Tab")
    assert page.evaluate("stops.size") > 20
    assert not page.evaluate("[...stops].filter(([, ok]) => !ok).map(([e]) => e.outerHTML)")


def test_printing_from_the_dark_gives_ink_on_white_with_nothing_folded(visit):
    page = visit("rajoria", color_scheme="dark")
    look = """() => {
        const shown = all => [...document.querySelectorAll(all)].map(e => e.checkVisibility());
        const colour = (e, of) => getComputedStyle(e)[of].match(/\\d+/g).slice(0, 3).map(Number);
        return {
            ink: colour(document.querySelector("article p"), "color"),
            paper: colour(document.body, "backgroundColor"),
            filter: getComputedStyle(document.querySelector(".eoq-figure img")).filter,
            folded: shown(".eoq-solution p, .eoq-reading table").includes(false),
        };
    }"""
    screen = page.evaluate(look)
    assert min(screen["ink"]) > 200 and screen["filter"] != "none" and screen["folded"]

    page.emulate_media(media="print")
    page.evaluate(f"addEventListener('beforeprint', () => window.printed = ({look})())")
    page.pdf(page_ranges="1")
    printed = page.evaluate("printed")
    assert max(printed.pop("ink")) < 60
    assert printed == {"paper": [255, 255, 255], "filter": "none", "folded": False}
    page.emulate_media(media="screen")
    assert page.evaluate(look) == screen


def test_the_pdf_has_every_page_in_order_and_a_nested_contents(site):
    book, pages = BeautifulSoup(printing.whole_book(), "html.parser"), contents.pages()
    assert [article["id"] for article in book.select(".eoq-chapter")] == [f"{n}-" for n in PAGES]
    listed = [(a["href"], len(a.find_parents("ul")) - 1) for a in book.select(".eoq-contents a")]
    assert listed == [(f"#{page.name}-", page.depth) for page in pages[1:]]


def test_the_front_page_s_losses_are_on_a_phone_s_screen(visit):
    box = visit("index", **PHONE).get_by_role("cell", name="851.23%").bounding_box()
    assert box["x"] + box["width"] <= PHONE["viewport"]["width"]


def test_a_table_says_when_it_is_wider_than_a_phone(visit):
    page = visit("rajoria", **PHONE)
    expect(page.locator(".eoq-table.eoq-wide").first).to_be_visible()
    marked_rightly = "e => e.classList.contains('eoq-wide') == e.scrollWidth > e.clientWidth"
    page.wait_for_function(f"[...document.querySelectorAll('.eoq-table')].every({marked_rightly})")


def test_code_says_when_it_is_wider_than_the_screen(visit):
    page = visit("rajoria", **PHONE)
    block = page.locator(".highlight", has_text="def cost(n, k")
    hint = "e => getComputedStyle(e, '::before').content"
    expect(block).to_have_class(re.compile("eoq-wide"))
    assert "Scroll sideways" in block.evaluate(hint)
    show_on(page, LAPTOP)
    expect(page.locator(".highlight.eoq-wide")).to_have_count(0)


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
@pytest.mark.parametrize("name", ["stochastic-inflation", "mehta-shah"])
def test_switching_the_reading_moves_no_number(visit, name, device):
    page = visit(name, reduced_motion="reduce", **device)
    show_on(page, device)
    places = """e => [...e.querySelectorAll(".eoq-reading:not(.eoq-other) td")].flatMap(cell => {
        const { top, right } = cell.getBoundingClientRect();
        return [top, right];
    })"""
    for tables in page.locator(".eoq-compare").all():
        tables.evaluate("""e => {
            const last = [...e.querySelectorAll(".eoq-reading:not(.eoq-other) .eoq-table")].pop();
            last.scrollIntoView({ block: "center", behavior: "instant" });
            last.scrollLeft = 40;
        }""")
        before = tables.evaluate(places)
        for button in tables.get_by_role("button").all()[1:]:
            button.dispatch_event("click")
            expect(button).to_have_attribute("aria-pressed", "true")
            assert tables.evaluate(places) == pytest.approx(before, abs=1)


def test_every_number_that_does_not_match_is_linked_with_its_evidence(site):
    links, numbers = {}, {"table": [], "evidence": []}
    for path in (site / "book").glob("*.html"):
        for link in BeautifulSoup(path.read_bytes(), "html.parser").select("a.eoq-marked[id]"):
            links[f"{path.name}#{link['id']}"] = link["href"], link.text.removesuffix("*")
            kind = "evidence" if link.find_parent(class_="eoq-unmatched") else "table"
            numbers[kind].append(link.text.split("\xa0")[1].removesuffix("*"))
    left = eoqlib.audit().query("verdict not in ['reproduced', 'recovered']")
    assert sorted(numbers["table"]) == sorted(numbers["evidence"]) == sorted(left.printed)
    for here, (there, text) in links.items():
        assert links[there] == (here, text)

    roy = BeautifulSoup((site / "book/roy-chaudhuri.html").read_bytes(), "html.parser")
    checked = roy.select("#reproducing-table-ii td:has(sup)")
    assert checked and all(links[cell.a["href"]][1] == cell.a.text for cell in checked)


@pytest.mark.parametrize("by", ["mouse", "touch", "keyboard"])
def test_following_a_marked_number_to_its_evidence_and_back(visit, by):
    page = visit("roy-chaudhuri", **PHONE if by == "touch" else LAPTOP)
    number = page.get_by_role("link", name="0.08912").first
    arrived = page.locator(".eoq-marked:target")
    number.focus()
    follow = {"mouse": number.click, "touch": number.tap}.get(
        by, lambda: page.keyboard.press("Enter")
    )
    for address in ("roy-chaudhuri-evidence.html", "roy-chaudhuri.html"):
        follow()
        expect(page).to_have_url(re.compile(f"/{address}#"))
        expect(arrived).to_be_focused()
        expect(arrived).to_be_in_viewport(ratio=0.9)
        if "evidence" in address:
            line = page.locator("tr", has=arrived)
            expect(line).to_contain_text(re.compile("-0.089116.*differs by its sign"))


def test_a_chapter_links_to_the_source_of_its_calculation(site):
    chapters = [name.removesuffix("-evidence") for name in PAGES if name.endswith("-evidence")]
    for name in chapters:
        page = BeautifulSoup((site / f"book/{name}.html").read_bytes(), "html.parser")
        section = page.select_one("section[id^=reproducing]")
        link = section.select_one("a[href*=_modules]")
        source = (site / "book" / urlsplit(link["href"]).path).read_bytes()
        block = BeautifulSoup(source, "html.parser").find(id=urlsplit(link["href"]).fragment)
        assert f"def {link.text}(" in block.text and f"{link.text}(" in section.pre.text


def test_a_solution_is_folded_until_it_is_opened(visit):
    page = visit("rajoria")
    answer = page.locator(".eoq-solution").first.locator("p").last
    expect(answer).to_be_hidden()
    expect(page.get_by_role("heading", name="Exercise 2")).to_be_visible()
    page.locator(".eoq-solution > summary").first.click()
    expect(answer).to_be_visible()


def test_the_whole_of_a_card_is_its_link(visit):
    page = visit("index")
    card = page.locator(".eoq-card").first
    address = card.get_by_role("link").evaluate("e => e.href")
    card.click(position={"x": 5, "y": card.bounding_box()["height"] - 5})
    expect(page).to_have_url(address)


def test_the_phone_menu(visit):
    page = visit("index", **PHONE)
    link = page.locator(".bd-sidebar-primary").get_by_role("link", name="What matters?")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").tap()
    link.tap()
    expect(page).to_have_url(re.compile("what-matters"))


def test_a_phone_s_contents_close_when_a_heading_is_chosen(visit):
    page = visit("rajoria", **PHONE)
    page.locator("button.secondary-toggle:visible").tap()
    link = page.locator(".bd-sidebar-secondary").get_by_role("link", name="Why they differ")
    link.tap()
    expect(page.locator(".bd-sidebar-secondary")).not_to_be_in_viewport()
    expect(page.get_by_role("heading", name="Why they differ")).to_be_in_viewport()


def test_the_course_card_reaches_the_six_week_plan(visit):
    page = visit("index")
    page.get_by_role("link", name="six-week plan").click()
    expect(page.get_by_role("heading", name="Six weeks")).to_be_in_viewport()


#: What a student may type, and the page that teaches it.
FROM_A_CLASS = {
    "inventory": "primer",
    "EPQ": "primer",
    "Reorder points": "primer",
    "set-up cost": "primer",
    "stock-out": "primer",
    "present worth": "primer",
    "time value of money": "primer",
    "partial backlogging": "primer",
    "permissible delay in payment": "primer",
    "stock dependent demand": "primer",
    "noninstantaneous deterioration": "uthayakumar-geetha",
    "integrating factor": "rajoria",
    "two warehouses": "your-own-problem",
    "all units quantity discount": "your-own-problem",
    "minimum order quantity": "your-own-problem",
    "perishables": "primer",
    "wagner-whitin": "real-shop",
}


def test_a_search_for_a_term_puts_its_lesson_first_and_shows_the_term(visit, served):
    page, lessons = visit("index", served), search.lessons()
    assert len(lessons) > 70
    first = page.locator("ul.search > li").first
    for term, (name, anchor) in lessons.items():
        page.goto(f"{served}/search.html?q={quote(term)}")
        expect(first.locator("a")).to_have_attribute("href", f"book/{name}.html#{anchor}")
        expect(first.locator("p.context")).to_contain_text(term.replace("'", "’"), ignore_case=True)
    for typed, name in FROM_A_CLASS.items():
        page.goto(f"{served}/search.html?q={quote(typed)}")
        expect(first.locator("a")).to_have_attribute("href", re.compile(f"^book/{name}.html#"))
        letters = r"\W?".join(re.sub(r"\W", "", typed).removesuffix("s"))
        expect(first.locator("p.context")).to_contain_text(re.compile(letters, re.IGNORECASE))


def test_search(visit, served):
    page = visit("index", served)
    page.locator(".search-button-field:visible").click()
    page.keyboard.type("Newton\n")
    results = page.locator("#search-results")
    expect(results).to_contain_text("Roy and Chaudhuri")

    page.goto(f"{served}/search.html?q=discount", wait_until="networkidle")
    expect(results).to_contain_text("Search finished")
    snippets = results.locator("p.context").all_inner_texts()
    assert len(snippets) > 10 and not re.findall(r".*(?:\\|[_^]\{).*", "\n".join(snippets))
    assert not serious_faults(page)


def test_downloads(visit, served):
    saved = set()

    def download(page, link):
        with page.expect_download() as started:
            link.click()
        assert started.value.suggested_filename not in saved  # or it would replace another
        saved.add(started.value.suggested_filename)
        return started.value.path().read_bytes()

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
    assert download(page, page.get_by_role("link", name="as a PDF")).startswith(b"%PDF")
    for words in ("as a zip file", "wheel"):
        assert zipfile.is_zipfile(io.BytesIO(download(page, page.get_by_role("link", name=words))))


def test_the_api_reference_links_to_the_source(visit):
    page = visit("api")
    page.locator("[id='eoqlib.solve']").get_by_role("link", name="[source]").click()
    expect(page.locator(".viewcode-block#solve")).to_contain_text("def solve(")
