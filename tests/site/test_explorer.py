"""The explorers and the front picture: their numbers, and Chromium on a page with nothing else."""

import re
import shutil

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from scipy.integrate import quad

import eoqlib
from tools import ROOT
from tools.site import cases, pictures, shop

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}
EXPLORERS = {
    "rajoria": eoqlib.example("rajoria"),
    "uthayakumar-geetha-1": eoqlib.example("uthayakumar-geetha-1"),
    "roy-chaudhuri": eoqlib.example("roy-chaudhuri"),
    "mehta-shah": eoqlib.example("mehta-shah").replace(horizon=10),
    "stochastic-inflation-4.2.1": eoqlib.example("stochastic-inflation-4.2.1"),
    "stochastic-inflation-4.3.1": eoqlib.example("stochastic-inflation-4.3.1"),
}
PAGE = """<!doctype html><html lang="en" data-theme="{theme}"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><title>A picture</title>
{sheets}{scripts}
<body style="color-scheme: {theme}; color: CanvasText; background: Canvas">
<main style="max-width: 47rem; margin: {above}px auto 0">{picture}</main>"""
in_browser = pytest.mark.browser
expect.set_options(timeout=120_000)  # generous, for a busy machine


@pytest.fixture(scope="module")
def small_site(tmp_path_factory):
    """A function that writes a page with one picture on it, and returns its path."""
    site = tmp_path_factory.mktemp("site")
    shutil.copytree(ROOT / "book/_static", site / "_static")
    (site / "book").mkdir()
    sheets = "".join(
        f'<link rel="stylesheet" href="../_static/{sheet.name}">'
        for sheet in sorted(site.glob("_static/*.css"))
    )

    def write(name, theme="light", above=0):
        scripts = "".join(
            f'<script defer src="../_static/{script}"></script>'
            for script in pictures.scripts(name)
        )
        picture = pictures.place(name, site)
        html = PAGE.format(
            theme=theme, above=above, sheets=sheets, scripts=scripts, picture=picture
        )
        (path := site / "book" / f"{name}.html").write_text(html, encoding="utf-8")
        return path

    return write


@pytest.fixture
def visit(browser):
    """Open pages from their files, and fail on any error in a script."""
    problems, opened = [], []

    def open_page(path, **options):
        opened.append(page := browser.new_page(**options))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path.as_uri())
        return page

    yield open_page
    for page in opened:
        page.close()
    assert not problems


def drawn(page, mark, chart):
    """A mark's points, read against its chart's axes as a reader would read them."""
    box = page.locator(".eoq-chart").nth(chart)
    expect(box.locator(mark).first).to_be_attached()
    pixels = box.locator(mark).evaluate_all("""all => all.flatMap(mark => {
        const { x, y, width, height } = mark.getBBox();
        return [...(mark.points ?? [{ x: x + width / 2, y: y + height / 2 }])].map(p => [p.x, p.y]);
    })""")
    points = []
    for axis, places in zip("xy", np.transpose(pixels), strict=True):
        ticks = box.locator(f".eoq-{axis}").evaluate_all(
            "(all, axis) => all.map(tick => [tick.getAttribute(axis), tick.textContent])", axis
        )
        numbers = [[float(x.replace(",", "").replace("−", "-")) for x in tick] for tick in ticks]
        points.append(np.polyval(np.polyfit(*np.transpose(numbers), 1), places))
    return np.transpose(points)


def marked_n(page, mark):
    return round(drawn(page, mark, chart=1)[0, 0])


@in_browser
@pytest.mark.parametrize("name", EXPLORERS)
def test_the_explorer_by_keyboard(visit, small_site, name):
    page, base = visit(small_site(name)), EXPLORERS[name]
    expect(page.locator("output[name=value]")).to_contain_text("the base case")
    page.get_by_label("Parameter", exact=True).select_option("horizon")
    page.get_by_label("Parameter", exact=True).press("Tab")
    for _ in range(2):
        page.keyboard.press("ArrowLeft")

    model = base.replace(horizon=base.horizon / 2)
    best = eoqlib.solve(model)
    numbers = [str(best.n), f"{best.k:.3f}", f"{best.order_quantity:,.1f}", f"{best.value:,.0f}"]
    expect(page.locator("tbody tr:last-child td")).to_have_text(["changed", *numbers])
    assert marked_n(page, "circle.eoq-changed") == best.n
    assert marked_n(page, "circle.eoq-base") == eoqlib.solve(base).n
    time, stock = drawn(page, ".eoq-changed", chart=0).T
    path = eoqlib.simulate(model, best.n, best.k).path.query(f"time <= {time.max() * 1.001}")
    assert [stock.min(), stock.max()] == pytest.approx([path.stock.min(), path.stock.max()], 0.02)

    page.get_by_label("Your k").press("End")
    for n in (30, 3):
        page.get_by_label("Your n").fill(str(n))
        loss = abs(model.value(n, 1) - best.value)
        words = f"{loss:,.{2 * (loss < 100)}f} against the best, or {loss / best.value:,.2%}"
        expect(page.locator(".eoq-sentence")).to_have_text(f"Your policy loses {words}.")
        assert marked_n(page, ".eoq-yours") == n
    page.get_by_role("button", name="Go to the best policy").press("Enter")
    expect(page.locator(".eoq-sentence")).to_contain_text("loses 0.00 against")
    expect(page.locator("output[name=n]")).to_have_text(str(best.n))


def test_the_explorer_of_section_4_3_starts_where_its_chapter_does():
    assert cases.first_policy("stochastic-inflation-4.3.1") == (142, pytest.approx(0.636, abs=5e-4))


@in_browser
def test_the_explorer_starts_at_the_printed_policy_and_reaches_an_exercise(visit, small_site):
    page = visit(small_site("rajoria"))
    expect(page.locator(".eoq-sentence")).to_contain_text("loses 4.47 against")
    page.get_by_label("Parameter", exact=True).select_option("impatience")
    page.get_by_label("Value").press("End")
    expect(page.locator("output[name=value]")).to_have_text("500")
    expect(page.locator("tbody tr:last-child td").nth(1)).to_have_text("23")
    assert marked_n(page, "circle.eoq-changed") == 23


@in_browser
def test_the_explorer_rounds_a_loss_once(visit, small_site):
    page = visit(small_site("uthayakumar-geetha-1"))  # its printed policy loses 3.2448
    expect(page.locator(".eoq-sentence")).to_contain_text("loses 3.24 against")


@in_browser
def test_the_explorer_by_touch(visit, small_site):
    page = visit(small_site("rajoria"), **PHONE)
    slider = page.get_by_label("Value")
    slider.tap(position={"x": slider.bounding_box()["width"] - 3, "y": 18})
    expect(page.locator("output[name=value]")).to_have_text("600 (+100%)")
    assert drawn(page, ".eoq-changed", 0)[:, 1].max() > 1.2 * drawn(page, ".eoq-base", 0).max()


@in_browser
def test_the_explorer_loads_one_slider_and_only_when_it_is_reached(visit, small_site):
    page = visit(small_site("rajoria", above=5000))
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    data = page.locator("script[src*='explorer/']")
    assert data.count() == 0
    page.locator(".eoq-explorer").scroll_into_view_if_needed()
    expect(page.locator(".eoq-sentence")).to_contain_text("Your policy loses")
    assert data.count() == 1


@in_browser
def test_the_explorer_shows_no_old_numbers_if_new_ones_are_missing(visit, small_site, tmp_path):
    site = shutil.copytree(small_site("rajoria").parents[1], tmp_path / "site")
    page = visit(site / "book/rajoria.html")
    expect(page.locator(".eoq-sentence")).to_contain_text("Your policy loses")
    shutil.rmtree(site / "_static/explorer")
    page.get_by_label("Parameter", exact=True).select_option("horizon")
    expect(page.locator(".eoq-sentence")).to_contain_text("did not load")
    expect(page.locator("tbody tr:last-child")).to_be_hidden()
    expect(page.locator(".eoq-chart").first).to_be_hidden()


@pytest.mark.parametrize("inflation", [0, 0.3])
def test_the_shop_s_three_costs_against_their_definitions(inflation):
    """Eight orders: seven cycles that run out after 0.75 of their length, and one that does not."""

    def price(t):
        return (1 + inflation) ** t

    def stock(t, empty):
        return 1200 * np.expm1(0.2 * (empty - t)) / 0.2

    def costs(start):
        end = start + 0.25
        empty = end if end == 2 else start + 0.75 * 0.25
        early = 10 * stock(start, empty) * price(start) - 12_000 * quad(price, start, empty)[0]
        late = 12_000 * quad(lambda t: price(end) - price(t), empty, end)[0]
        storage = quad(lambda t: 2 * stock(t, empty) * price(t), start, empty)[0]
        waiting = quad(lambda t: 10 * 1200 * (t - empty) * price(t), empty, end)[0]
        return 100 * price(start), storage + early, waiting + late

    found = shop.costs(inflation)
    expected = np.sum([costs(start) for start in np.arange(8) / 4], axis=0)
    assert found[shop.ORDERS.index(8), shop.SHARES.index(0.75)] == pytest.approx(expected, 1e-5)
    assert found.round().min() >= 0  # or the bars could not be stacked


@in_browser
def test_the_front_picture_draws_the_plan_that_the_keys_set(visit, small_site):
    page = visit(small_site("front"))
    for key in ("Tab", "ArrowRight", "Tab", "Home", "Tab", "End"):
        page.keyboard.press(key)
    expect(page.locator("output")).to_have_text(["6", "50%", "30% a year"])
    parts = shop.costs(0.3)[shop.ORDERS.index(6), 0]
    expect(page.locator(".eoq-amount")).to_have_text([f"{part:,.0f}" for part in parts])
    assert drawn(page, ".eoq-chosen", chart=1)[:, 1].max() == pytest.approx(sum(parts), 0.01)

    month, stock = drawn(page, ".eoq-level", chart=0).T
    path, dates = eoqlib.simulate(shop.SHOP, 6, 0.5).path, np.arange(0.3, 24, 0.5)
    expected = np.interp(dates, 12 * path.time, path.stock)
    assert np.interp(dates, month, stock) == pytest.approx(expected, abs=4)


@in_browser
@pytest.mark.parametrize("inflation", [0, 0.3])
@pytest.mark.parametrize("start", ["Home", "End"])
def test_the_front_picture_s_advice_leads_to_the_best_plan(visit, small_site, inflation, start):
    page = visit(small_site("front"))
    orders, share = page.get_by_label("Number of orders"), page.get_by_label("Time in stock")
    orders, sentence = orders.and_(page.locator("input")), page.locator(".eoq-sentence")
    page.get_by_label("Inflation").fill(str(shop.INFLATION.index(inflation)))
    orders.press(start)
    share.press(start)
    moves = {
        "order more often": (orders, "ArrowRight"),
        "order less often": (orders, "ArrowLeft"),
        "stay in stock for longer": (share, "ArrowRight"),
        "let the shelf empty sooner": (share, "ArrowLeft"),
    }
    for _ in shop.ORDERS + shop.SHARES:
        if advice := re.search(r", so (.*)\.", sentence.inner_text()):
            for step in advice[1].split(" and "):
                slider, key = moves[step]
                slider.press(key)
    expect(sentence).to_contain_text("This is the best plan")
    best = eoqlib.solve(shop.SHOP.replace(net_discount_rate=-np.log(1 + inflation)))
    settings = [str(best.n), f"{round(20 * best.k) / 20:.0%}", f"{inflation:.0%} a year"]
    expect(page.locator("output")).to_have_text(settings)
    assert marked_n(page, ".eoq-best") == best.n

    orders.press(start)
    page.get_by_role("button", name="Show the best plan").click()
    expect(page.locator("output")).to_have_text(settings)


@in_browser
@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("name", ["front", "rajoria"])
def test_a_picture_is_accessible_and_fits_a_phone(visit, small_site, name, theme):
    page = visit(small_site(name, theme), **PHONE)
    expect(page.locator(".eoq-chart svg")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    rules = {"label-content-name-mismatch": {"enabled": True}}
    results = Axe().run(page, ".eoq-picture", {"rules": rules})
    assert not results.violations_count, results.generate_report()
    for stop in page.locator(".eoq-picture :is(select, input, button, [tabindex])").all():
        page.keyboard.press("Tab")
        expect(stop).to_be_focused()
        expect(stop).to_have_css("outline-style", "solid")


@in_browser
@pytest.mark.parametrize("name", ["front", "rajoria"])
def test_the_still_is_for_print_and_for_no_script(visit, small_site, name):
    page, plain = visit(small_site(name)), visit(small_site(name), java_script_enabled=False)
    expect(page.locator(".eoq-still")).to_be_hidden()
    page.emulate_media(media="print")
    for one in (page, plain):
        expect(one.locator(".eoq-still svg:visible")).to_have_count(2)
        expect(one.locator(".eoq-live")).to_be_hidden()


@in_browser
@pytest.mark.parametrize(
    "name",
    [
        path.stem
        for path in sorted((ROOT / "book").glob("*.ipynb"))
        if re.search("data-(explorer|picture)=", path.read_text(encoding="utf-8"))
    ],
)
def test_each_picture_runs_in_the_built_site(visit, site, name):
    page = visit(site / "book" / f"{name}.html")
    page.locator(".eoq-picture").scroll_into_view_if_needed()
    expect(page.locator(".eoq-chart svg:visible")).to_have_count(2)
    expect(page.locator(".eoq-sentence")).to_contain_text("the best")
