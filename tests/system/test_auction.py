"""Routing and SNAP in the running demo, with its simulated away market."""

import json
import subprocess

import pytest

from tests.servers import wait_until
from tests.system.demo import MANAGE, running_demo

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


def test_the_demo_shows_an_auction(demo, browser):
    wait_for_broker(demo)
    page = demo.sign_in(browser, "ops")
    page.get_by_role("link", name="Routing").click()
    page.get_by_role("button", name="show an auction").click()
    page.locator("#auctions").get_by_text("Priced").wait_for(timeout=100_000)
    page.context.close()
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
