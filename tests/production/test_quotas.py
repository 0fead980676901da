"""The caps on real web processes, with real clients that go away."""

import csv
import io
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest
import redis

from benchmarks import seeds
from benchmarks.cluster import free_port, until
from benchmarks.servers import empty_venue
from core.quotas import slots
from tests.browsing import Inspector

# More CSV than the sockets' buffers hold, so that an export which is not read stays under way.
ORDERS = 40_000
STREAM, EXPORT = "/market/stream/", "/orders/?format=csv"


@pytest.fixture(scope="module")
def venue():
    """Two web processes, each on a port of its own."""
    with empty_venue(CHX_MAX_STREAMS="2", CHX_MAX_EXPORTS="1") as venue:
        venue.user = venue.python(seeds.busy_firm, ORDERS)
        venue.ports = [venue.port, free_port()]
        for name, port in zip(("first", "second"), venue.ports, strict=True):
            venue.start(name, "web", f"--port={port}")
        venue.start("engine_host")
        with redis.Redis.from_url(venue.environment["REDIS_URL"]) as venue.redis:
            yield venue


def slots_in_use(venue):
    return sum(map(venue.redis.zcard, venue.redis.keys("*:quota:*")))


@pytest.fixture
def ask(venue):
    """Starts a GET on one of the processes, each with a session of its own, and leaves it open."""
    for port in venue.ports:
        until(lambda port=port: venue.call("", "GET", "/readyz/trading", port=port)[0] == 200)
    with ExitStack() as stack:

        def ask(process, path):
            link = stack.enter_context(closing(HTTPConnection("127.0.0.1", venue.ports[process], timeout=60)))
            cookie = f"sessionid={venue.user['sessions'][process]}"
            link.request("GET", path, headers={"Cookie": cookie, "Connection": "close"})
            return stack.enter_context(link.getresponse())

        yield ask
    until(lambda: not slots_in_use(venue), slots.LEASE_SECONDS - slots.RENEW_SECONDS - 1)


def test_an_export_is_made_as_it_is_read_and_holds_its_slot_until_then(venue, ask):
    first = ask(0, EXPORT)
    refused = ask(1, EXPORT)
    assert (first.status, refused.status, refused.getheader("Retry-After")) == (200, 429, "5")
    # The last row has not been read from the database yet, though the answer has begun.
    venue.python(rename_oldest_order)
    rows = list(csv.DictReader(io.StringIO(first.read().decode("utf-8-sig"))))
    assert [int(row["Id"]) for row in rows] == list(reversed(range(ORDERS)))
    assert rows[-1]["Firm's id"] == "renamed"
    assert ask(1, EXPORT).status == 200  # and the fixture sees its slot come back when it is left unread


def rename_oldest_order():
    from market.models import Order

    return Order.objects.filter(seq=0).update(client_order_id="renamed")


def test_streams_count_across_processes_and_a_killed_ones_come_back(venue, ask):
    assert [ask(process, STREAM).status for process in (0, 1, 0, 1)] == [200, 200, 429, 429]
    with venue.down("second"):
        until(lambda: time.sleep(0.5) or ask(0, STREAM).status == 200, 2 * slots.LEASE_SECONDS)
        assert ask(0, STREAM).status == 429


def test_a_tab_over_the_cap_says_so_and_goes_live_when_another_closes(venue, ask, browser):
    others = [ask(1, STREAM) for _ in range(2)]
    url = f"http://127.0.0.1:{venue.port}"
    with browser.new_context() as context:
        context.add_cookies([{"name": "sessionid", "value": venue.user["sessions"][0], "url": url}])
        page = context.new_page()
        page.goto(f"{url}/market/")
        page.get_by_text("You have as many live pages open as are allowed at once (2)").wait_for()
        inspector = Inspector()
        inspector.audit(page, "over-the-cap")
        others[0].close()
        page.locator("#live-state").get_by_text("Live", exact=True).wait_for()
        assert (page.locator("#stale-warning").is_hidden(), inspector.faults) == (True, [])
