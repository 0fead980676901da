"""A signed form becomes a prevented trade on the next trading day: real browser, real processes."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.browsing import Inspector
from tests.servers import wait_until
from tests.system.demo import running_demo
from tests.system.steps import file_request, jump_to, open_section, pair, press, sign


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    with running_demo(tmp_path_factory.mktemp("path") / "data") as demo:
        yield demo


@pytest.fixture(autouse=True)
def close_pages(browser):
    """A live page that was left open would keep the browser and the demo busy through the later tests."""
    yield
    for context in browser.contexts:
        context.close()


def test_a_signed_form_becomes_a_prevented_trade_and_a_disable_ends_it(demo, browser):
    alpha, delta, ops = (demo.sign_in(browser, user) for user in ("alpha", "delta", "ops"))
    expect(alpha.locator(".demo-banner")).to_contain_text("Wednesday 27 November 2013")

    alpha.get_by_role("link", name="Enable MTP").click()
    for account in ("AAAA", "BBBB", "CCCC"):
        alpha.get_by_label(account).check()
    alpha.get_by_label("Other accounts").fill("dddd")
    alpha.get_by_label("Cancel incoming").check()
    number = file_request(alpha, "Friday 29 November 2013")

    delta.reload()
    expect(delta.locator("main")).to_contain_text("Waiting for your firm's signature")
    delta.goto(f"/requests/{number}/sign/")
    sign(delta, re.compile("^Sign$"))
    delta.wait_for_load_state()

    open_section(ops, "MTP")
    press(ops, f"Approve MTP-{number}")
    wait_until(lambda: demo.ok("alpha", "GET", f"requests/{number}/")["engine"] == "staged")
    ops.goto("/console/?symbol=XYZ")
    expect(ops.locator("#live-state")).to_have_text("Live")

    expect(pair(alpha)).to_contain_text("Filled 100 filled")
    expect(ops.locator("#trades tbody tr")).to_contain_text([re.compile("AAAA.*BBBB.*100.*10.00")])

    jump_to(alpha, "Friday 29 November 2013")
    expect(pair(alpha)).to_contain_text("Match Trade Prevention stopped it")
    # The console was never reloaded.
    expect(ops.locator("#prevented tbody tr")).to_contain_text([re.compile("AAAA.*BBBB.*N.*100.*10.00")])
    expect(ops.locator("#book .price")).to_contain_text(["10.00"])
    assert demo.ok("delta", "GET", f"requests/{number}/")["engine"] == "live"

    alpha.goto("/")
    alpha.get_by_role("link", name="Disable MTP").click()
    alpha.get_by_label("BBBB").check()
    file_request(alpha, "Monday 2 December 2013")
    expect(pair(alpha)).to_contain_text("Match Trade Prevention stopped it")

    jump_to(alpha, "Monday 2 December 2013")
    expect(pair(alpha)).to_contain_text("Filled 100 filled")
    assert demo.ok("alpha", "GET", "accounts/AAAA/group/")["group"]["accounts"] == ["AAAA", "CCCC", "DDDD"]
    assert "Traceback" not in demo.log.read_text()


def test_a_console_that_reconnects_shows_what_a_fresh_one_shows(demo, browser):
    ops = demo.sign_in(browser, "ops")
    ops.goto("/console/?symbol=XYZ")
    expect(ops.locator("#live-state")).to_have_text("Live")
    demo.order("omega", "WXYZ", "buy", "9.01")
    with demo.frozen("web"):
        expect(ops.locator("#live-state")).to_contain_text("Stale")
        demo.kill("web")
    demo.order("omega", "WXYZ", "buy", "9.02")
    # Look at the book's rows, since the depth chart's axis shows 9.02 before any order has that price.
    expect(ops.locator("#book .bids .price")).to_contain_text(["9.02", "9.01"])
    expect(ops.locator("#stale-warning")).to_be_hidden()
    # A tab that is out of view holds no stream.
    hide = """hidden => {
        Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    with ops.expect_event("requestfailed", lambda request: "/stream/" in request.url):
        ops.evaluate(hide, True)
    with ops.expect_response(lambda response: "/stream/" in response.url and response.ok):
        ops.evaluate(hide, False)
    shown = ops.locator("#book").inner_text()
    ops.reload()
    assert ops.locator("#book").inner_text() == shown


def test_a_click_opens_the_price_that_was_pressed_though_the_book_moves(demo, browser):
    demo.order("omega", "WXYZ", "buy", "9.11")
    ops = demo.sign_in(browser, "ops")
    ops.clock.set_fixed_time(datetime.now(UTC))  # so that no press is too long, however slow the machine
    # Tells the test, two frames after the new price has come, that it could have been drawn.
    ops.add_init_script("""window.EventSource = class extends EventSource {
        constructor(url) {
            super(url);
            const later = () => requestAnimationFrame(() => requestAnimationFrame(() => window.moved = true));
            this.addEventListener("message", ({data}) => data.includes("level=9.12&") && later());
        }
    }""")
    ops.goto("/console/?symbol=XYZ")
    expect(ops.locator("#live-state")).to_have_text("Live")
    ops.locator("#book .bids").get_by_role("link", name="9.11").hover()
    ops.mouse.down()
    demo.order("omega", "WXYZ", "buy", "9.12")
    wait_until(lambda: ops.evaluate("window.moved"))
    ops.mouse.up()
    expect(ops.get_by_role("heading", name="Orders at 9.11")).to_be_visible()


def test_enter_opens_the_price_that_was_focused_though_the_book_moves(demo, browser):
    demo.order("omega", "WXYZ", "buy", "9.13")
    ops = demo.sign_in(browser, "ops")
    ops.goto("/console/?symbol=XYZ")
    bids = ops.locator("#book .bids")
    bids.get_by_role("link", name="9.13").focus()
    demo.order("omega", "WXYZ", "buy", "9.14")
    expect(bids.get_by_role("link", name="9.14")).to_be_visible()
    ops.keyboard.press("Enter")
    expect(ops.get_by_role("heading", name="Orders at 9.13")).to_be_visible()


def test_the_desk_works_against_the_running_demo(demo, browser):
    inspector, (ops, regulator, alpha) = (
        Inspector(),
        (demo.sign_in(browser, user) for user in ("ops", "regulator", "alpha")),
    )
    ops.goto("/console/?symbol=ACME")
    expect(ops.locator("#health .tag")).to_have_text(
        ["Running", "In force", "Loaded", "Up to date", "Running", "Running"]
    )
    with demo.frozen("beat"):
        expect(ops.locator("#health .tag").last).to_have_text("Stopped")
    expect(ops.locator("#health .tag").last).to_have_text("Running")
    ops.locator("#book .bids .price a").nth(2).click()
    expect(ops.locator("#price svg")).to_be_visible()
    inspector.audit(ops, "console")

    demo.order("alpha", "AAAA", "buy", "1.00", symbol="ACME")
    alpha.goto("/market/?symbol=ACME")
    inspector.audit(alpha, "market")
    ops.get_by_role("link", name="Halt ACME").click()
    ops.get_by_label("Reason").fill("News pending")
    inspector.audit(ops, "halt")
    press(ops, "Halt ACME")
    expect(alpha.locator("#book")).to_contain_text("Halted")
    expect(alpha.locator("#own")).to_contain_text("There are none")

    regulator.goto("/bulletins/drafts/")
    inspector.audit(regulator, "drafts")
    regulator.get_by_role("link", name="New: Information memorandum").click()
    regulator.get_by_label("Title").fill("On wash trades")
    regulator.get_by_label("Text", exact=True).fill("MTP does **not** excuse them.")
    press(regulator, "Save and preview")
    inspector.audit(regulator, "draft")
    press(regulator, "Publish now")
    press(regulator, "Confirm and publish")
    expect(ops.locator("main")).to_contain_text("On wash trades")
    ops.goto("/bulletins/drafts/?series=weekly")
    ops.get_by_role("link", name="Week ending").click()
    press(ops, "Release now")
    press(ops, "Confirm and publish")
    expect(ops.locator("main")).to_contain_text("On wash trades")
    inspector.audit(ops, "weekly")

    for _ in range(5):
        demo.order("omega", "WXYZ", "sell", "9.50")
        demo.order("omega", "WXYZ", "buy", "9.50")
    inspector.tour(
        regulator,
        related="/surveillance/trades/",
        circular="/bulletins/ETF-013-001/",
        alerts="/surveillance/",
    )
    regulator.get_by_role("link", name="Trades within Omega").click()
    regulator.get_by_label("Note", exact=True).fill("Two customers of one firm.")
    regulator.get_by_label("Outcome, if").select_option(label="Bona fide trading")
    press(regulator, "Close with this note")
    expect(regulator.locator("h1")).to_contain_text("Closed")
    inspector.audit(regulator, "alert")
    inspector.tour(alpha, prevented="/prevented-matches/", subscribe="/bulletins/subscribe/")
    assert inspector.faults == []
    assert "Traceback" not in demo.log.read_text()
