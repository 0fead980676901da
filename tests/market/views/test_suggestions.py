"""Finding a symbol as it is typed, in a real browser."""

from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from market.models import Order
from tests.browsing import PHONE, Inspector
from tests.market.listed import LONG_NAME, MARKED, add_securities


@pytest.fixture
def securities(cast):
    add_securities()
    add_securities(MARKED)


def options(page):
    return page.get_by_role("listbox", name="Matching securities").locator(".symbol")


def fill_in_the_rest(page):
    page.get_by_label("Shares", exact=True).fill("100")
    page.get_by_label("Limit price").fill("25.00")


def test_a_symbol_is_chosen_by_keyboard_and_enter_then_sends_the_ticket(securities, host, visit, cast):
    page, inspector = visit(cast.trader, "/ticket/"), Inspector()
    fill_in_the_rest(page)
    box = page.get_by_role("combobox", name="Symbol")
    box.press_sequentially("abr")
    expect(options(page)).to_have_count(5)
    box.press("Escape")
    expect(box).to_have_attribute("aria-expanded", "false")
    box.press("-")
    expect(options(page)).to_have_text(["ABR$D", "ABR$E"])
    for key in ("ArrowDown", "ArrowDown", "ArrowUp"):
        box.press(key)
    expect(page.locator(f"#{box.get_attribute('aria-activedescendant')}")).to_contain_text("ABR$D")
    inspector.audit(page, "ticket-suggestions")
    box.press("Enter")
    expect(box).to_have_value("ABR$D")
    expect(page.locator(".card")).to_contain_text(f"ABR$D book {LONG_NAME}")
    assert not Order.objects.exists()
    inspector.audit(page, "ticket-chosen")
    box.press("Enter")
    page.get_by_role("heading", name="Buy 100 ABR$D").wait_for()
    assert inspector.faults == []


def test_enter_with_nothing_marked_sends_only_what_was_typed(securities, host, visit, cast):
    page = visit(cast.trader, "/ticket/")
    fill_in_the_rest(page)
    box = page.get_by_role("combobox", name="Symbol")
    box.fill("abr-")
    expect(options(page)).to_have_count(2)
    box.press("ArrowDown")
    box.press("e")
    expect(options(page)).to_have_text(["ABR$E"])
    box.press("Enter")
    page.get_by_role("link", name="Did you mean ABR$E?").wait_for()
    assert not Order.objects.exists()


def test_a_name_is_found_and_chosen_on_a_phone(securities, host, visit, cast):
    page = visit(cast.trader, "/ticket/cross/", viewport=PHONE, has_touch=True)
    box = page.get_by_role("combobox", name="Symbol")
    box.press_sequentially("berkshire new common")
    expect(options(page)).to_have_text(["BRK.B"])
    options(page).tap()
    expect(box).to_have_value("BRK.B")


def test_the_box_still_works_without_suggestions(securities, host, visit, cast):
    page = visit(cast.trader, "/ticket/")
    page.route("**/symbols/*", lambda route: route.fulfill(status=503, body="Down"))
    page.get_by_label("Symbol").fill("abr")
    expect(page.locator(".suggestions")).to_have_text("Suggestions are not available. Type the whole symbol.")

    page = visit(cast.trader, "/ticket/", java_script_enabled=False)
    fill_in_the_rest(page)
    page.get_by_role("textbox", name="Symbol").fill("abr$d")
    page.get_by_role("button", name="Place the order").click()
    page.get_by_role("heading", name="Buy 100 ABR$D").wait_for()


@pytest.mark.parametrize(("who", "name"), [("ops", "console"), ("trader", "market")])
def test_a_live_page_opens_the_chosen_security(securities, host, visit, cast, who, name):
    page, inspector = visit(getattr(cast, who), "/orders/"), Inspector()
    page.route("**/stream/*", lambda route: route.abort())  # the test server cannot stream
    page.goto(f"/{name}/")
    page.get_by_role("combobox", name="Search securities").fill("q")
    expect(options(page)).to_have_count(10)
    inspector.audit(page, f"{name}-suggestions")
    page.get_by_role("option", name="Q^#").click()
    page.get_by_role("heading", name="Q^# book").wait_for()
    assert parse_qs(urlsplit(page.url).query)["symbol"] == ["Q^#"]
    inspector.audit(page, f"{name}-long-name")
    assert inspector.faults == []


def test_long_names_fit_the_other_pages(securities, host, visit, cast):
    page, inspector = visit(cast.ops, "/orders/"), Inspector()
    page.get_by_role("combobox", name="Symbol").fill("abr")
    expect(options(page)).to_have_count(5)
    inspector.audit(page, "filter-suggestions")
    inspector.tour(page, security="/securities/ABR$D/", securities="/securities/", search="/search/?q=abr")
    assert inspector.faults == []
