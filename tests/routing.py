"""A venue with routing and SNAP on, on the trading day after the cast's."""

import pytest

from market.reference import switches
from market.transport import client, messages, redis_client, redis_keys
from tests.market.trading import CROSS, control, order
from tests.servers import wait_until

FRIDAY = "2013-11-29"


def switch_on(cast, **sizes):
    switches.switch_routing(cast.ops.actor, on=True, reason="A trial.")
    switches.switch_snap(cast.ops.actor, "XYZ", on=True, reason="A trial.", **sizes)


def wait_for_broker(is_up=True):
    wait_until(lambda: client.summary(1)["routing"]["broker_up"] == is_up)


def quote(cast, bid="99.98", ask="100.02", size=100, venue="ARCA"):
    control(cast, "quote", venue=venue, bid=bid, ask=ask, bid_size=size, ask_size=size)


def answer(route, filled, **more):
    """As the gateway would post it."""
    command = {"op": "route_result", "route": route, "filled": filled, "symbol": "XYZ", "side": "buy"}
    away = messages.AwayExecution(f"20131129-1-{route}", "X1", "ARCA") if filled else None
    client.send(1, [messages.entry(command | {"price": "100.02"} | more, away=away)])


def trade_every_way(cast, clock_at):
    """With the `routing` fixture: two trades on the book, a cross, a fill at ARCA and an auction."""
    order(cast.delta, "DDDD", "short", 60, "100.00")
    bought = order(cast.alpha, "AAAA", "buy", 100, "100.01")
    clock_at("10:01")
    order(cast.alpha, "BBBB", "sell", 40, "100.01")
    clock_at("10:02")
    assert cast.alpha.api.post("/api/v1/crosses/", CROSS | {"price": "100.00"}).json()["status"] == "filled"
    clock_at("10:03")
    order(cast.alpha, "CCCC", "buy", 100, "100.02")
    answer(1, 100)
    clock_at("10:04")
    quote(cast)
    order(cast.omega, "WXYZ", "sell", 3000, None, flags=["aoo_once"], peg="market", peg_offset="0.03")
    order(cast.alpha, "AAAA", "buy", 3000, "100.02", flags=["start_snap"])
    clock_at("10:04:01")
    return bought


@pytest.fixture
def clock_at(host, set_time):
    """Moves to a time on Friday, and waits for the host to get there."""

    def clock_at(time_of_day):
        set_time(f"{FRIDAY}T{time_of_day}")
        client.summary(1)

    return clock_at


@pytest.fixture
def switched_on(cast, clock_at):
    """At 10:00 on Friday. ARCA quotes 100 shares at 99.98 and at 100.02."""
    switch_on(cast)
    clock_at("10:00")
    control(cast, "last-sale", price="100.00")
    quote(cast)


@pytest.fixture
def routing(switched_on):
    """With no gateway: the test answers the routes itself."""
    redis_client.connection().set(redis_keys.broker_key(), 1)
    wait_for_broker()
    yield
    redis_client.connection().delete(redis_keys.broker_key())
