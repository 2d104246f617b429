"""The explorers, in Chromium."""

import pytest
from playwright.sync_api import expect
from test_site import PHONE, visit  # noqa: F401

import eoqlib

# ruff: noqa: F811
pytestmark = pytest.mark.browser

EXPLORERS = {
    "rajoria": eoqlib.example("rajoria"),
    "uthayakumar-geetha": eoqlib.example("uthayakumar-geetha-1"),
    "roy-chaudhuri": eoqlib.example("roy-chaudhuri"),
    "mehta-shah": eoqlib.example("mehta-shah").replace(horizon=10),
    "stochastic-inflation": eoqlib.example("stochastic-inflation-4.2.1"),
    "changing-inflation": eoqlib.example("stochastic-inflation-4.3.1"),
}


def shown_data(page, name):
    return page.evaluate(
        """name => Array.from(
            Bokeh.documents.map(d => d.get_model_by_name(name)).find(Boolean).data.x)""",
        name,
    )


@pytest.mark.parametrize("name", EXPLORERS)
def test_the_explorer_by_keyboard(visit, name):
    page, model = visit(name), EXPLORERS[name]
    expect(page.locator("output[name=value]")).to_contain_text("the base case")
    page.get_by_label("Parameter").select_option("horizon")
    page.get_by_label("Parameter").press("Tab")
    for _ in range(2):
        page.keyboard.press("ArrowLeft")

    best = eoqlib.solve(model.replace(horizon=model.horizon / 2))
    numbers = [str(best.n), f"{best.k:.3f}", f"{best.order_quantity:,.1f}", f"{best.value:,.0f}"]
    expect(page.locator(".eoq-explorer tbody tr:last-child td")).to_have_text(["changed", *numbers])
    assert shown_data(page, "changed best") == [best.n]
    assert shown_data(page, "base best") == [eoqlib.solve(model).n]
    assert shown_data(page, "changed curve") != shown_data(page, "base curve")

    page.get_by_label("Your n").fill("3")
    page.get_by_label("Your k").press("End")
    loss = abs(model.replace(horizon=model.horizon / 2).value(3, 1) - best.value)
    words = f"{loss:,.{2 * (loss < 100)}f} against the best, or {loss / best.value:.2%}"
    expect(page.locator(".eoq-loss")).to_have_text(f"Your policy loses {words}.")
    assert shown_data(page, "yours") == [3]
    page.get_by_role("button", name="Go to the best policy").click()
    expect(page.locator(".eoq-loss")).to_contain_text("loses 0.00 against")
    expect(page.locator("output[name=n]")).to_have_text(str(best.n))


def test_the_explorer_starts_at_the_printed_policy_and_reaches_an_exercise(visit):
    page = visit("rajoria")
    expect(page.locator(".eoq-loss")).to_contain_text("loses 4.47 against")
    page.get_by_label("Parameter").select_option("impatience")
    page.locator("input[name=value]").press("End")
    expect(page.locator("output[name=value]")).to_have_text("500")
    assert shown_data(page, "changed best") == [23]


def test_the_explorer_rounds_a_loss_as_the_verdict_does(visit):
    page = visit("uthayakumar-geetha")  # its printed policy loses 3.2448
    expect(page.locator(".eoq-box").first).to_contain_text("That is 3.24 above")
    expect(page.locator(".eoq-loss")).to_contain_text("loses 3.24 against")


def test_the_explorer_by_touch_and_in_print(visit):
    page = visit("rajoria", **PHONE)
    slider = page.locator("input[name=value]")
    expect(page.locator("output[name=value]")).to_contain_text("the base case")
    slider.tap(position={"x": slider.bounding_box()["width"] - 3, "y": 20})
    expect(page.locator("output[name=value]")).to_have_text("600 (+100%)")
    assert shown_data(page, "changed stock") != shown_data(page, "base stock")
    expect(page.locator(".eoq-still")).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.locator(".eoq-still")).to_be_visible()
    expect(slider).to_be_hidden()
