"""Routing and SNAP in the running demo, with its simulated away market."""

import json
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.servers import wait_until
from tests.system.demo import MANAGE, running_demo
from tests.system.steps import file_request, jump_to, open_section, pair, place, press

ORDERS_SENT = """
import json
from gateway.connections import store
from gateway.fix.framing import Message
from gateway.models import Transcript
rows = Transcript.objects.filter(connection__is_broker=True)
sent = [Message(raw) for row in rows for number, raw in store.lines_of(row) if number > 0]
print(json.dumps([each["11"] for each in sent if each["35"] == "D"]))
"""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    # On a slow machine the exchange's own review could start a smaller auction before the firm does.
    with running_demo(tmp_path_factory.mktemp("auction") / "data", CHX_SNAP_REVIEW_SECONDS="3600") as demo:
        yield demo


def wait_for_broker(demo):
    wait_until(lambda: demo.ok("ops", "GET", "routing/")["broker_up"], 90)


def test_the_readmes_steps_work_as_written_and_end_in_an_auction(demo, browser):
    alpha, ops = demo.sign_in(browser, "alpha"), demo.sign_in(browser, "ops")
    alpha.get_by_role("link", name="Enable MTP").click()
    for label in ("AAAA", "BBBB", "Cancel incoming"):
        alpha.get_by_label(label).check()
    number = file_request(alpha, "Friday 29 November 2013")
    open_section(ops, "MTP")
    press(ops, f"Approve MTP-{number}")
    wait_until(lambda: demo.ok("alpha", "GET", f"requests/{number}/")["engine"] == "staged")
    ops.get_by_role("status").get_by_role("link").click()
    expect(ops.locator(".timeline .done").last).to_contain_text("Staged")
    jump_to(ops, "Friday 29 November 2013")

    expect(pair(alpha)).to_contain_text("Match Trade Prevention stopped it")
    place(alpha, "CCCC", "buy")
    open_section(alpha, "Compliance")
    expect(alpha.get_by_role("row").filter(has_text="XYZ")).to_contain_text(re.compile("CCCC.*BBBB", re.S))
    alpha.locator('a[href^="/requests/enable/?"]').click()
    for account in ("AAAA", "BBBB", "CCCC"):
        expect(alpha.get_by_role("checkbox", name=account)).to_be_checked()
    alpha.context.close()

    open_section(ops, "Operations")
    ops.get_by_role("link", name="XYZ").click()
    expect(ops.locator("#trades tbody tr")).to_contain_text([re.compile("CCCC.*BBBB")])
    expect(ops.locator("#prevented tbody tr")).to_contain_text([re.compile("AAAA.*BBBB")])

    wait_for_broker(demo)
    open_section(ops, "Trading")
    ops.get_by_role("link", name="Routing").click()
    press(ops, "show an auction")
    expect(ops.locator("main")).to_contain_text("clock has moved on to Monday 2 December 2013")
    ops.locator("#auctions").get_by_text("Priced").wait_for(timeout=100_000)
    ops.context.close()
    assert demo.ok("ops", "GET", "auctions/")["results"][-1]["matched"] >= 10_000


def test_no_route_is_sent_twice_or_left_unanswered_across_kills(demo):
    day = demo.ok("ops", "POST", "routing/", {"on": True, "reason": "A trial."})["next_trading_day"]
    demo.ok("ops", "POST", "demo/clock/", {"to": f"{day}T10:00"})

    def route():
        demo.ok("ops", "POST", "securities/XYZ/quote/", {"ask": "10.00", "ask_size": 100})
        return demo.order("alpha", "AAAA", "buy")["reason"] != "away_market"

    for victim in ("gateway", "host"):
        wait_until(route, 90)
        with demo.frozen("away_market"):  # so that the route is out, and unanswered, at the kill
            route()
            demo.kill(victim)
        demo.wait_for_engine()
        wait_until(lambda: demo.ok("alpha", "GET", "routes/?status=pending")["count"] == 0, 90)
    shell = [*MANAGE, "shell", "--data", demo.folder, "--no-imports", "-c", ORDERS_SENT]
    sent = json.loads(subprocess.check_output(shell, env=demo.environment))
    assert len(sent) == len(set(sent)) >= 2
    assert demo.ok("ops", "GET", "error-positions/")["count"] == 0
