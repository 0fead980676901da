"""Article 18, Rule 1A: cycles that the exchange starts. A test's name begins with its paragraph."""

import pytest

from tests.engine.routing_and_snap_support import TEN, RoutingDesk, crossed
from tests.engine.support import pick


@pytest.fixture
def desk():
    return RoutingDesk()


def begins(desk, at="10:00:05"):
    return pick(desk.send("tick", at=at), "status", "state") == [("auction",)]


def test_1Aa_1Ab_the_exchange_starts_a_cycle_at_its_next_review(desk):
    desk.order("b", "buy", 2500, "100.00")
    desk.aoo("s", "sell", 2500, "100.00")
    assert (begins(desk, "10:00:04.9"), begins(desk)) == (False, True)
    events = desk.next()
    assert (crossed(events), pick(events, "auction", "initiator")) == (
        [("b", "s", 2500, "100.00")],
        [(None,)],
    )


def test_1Ab_the_interval_is_a_setting(desk):
    desk.send("rules", review_seconds=60)
    assert desk.engine.next_due() == TEN + 60 * 10**9


@pytest.mark.parametrize(
    ("here", "away", "expected"), [(2000, 500, True), (2000, 499, False), (1999, 5000, False)]
)
def test_1Ab1_1Ab2_the_projected_size_in_all_and_within(desk, here, away, expected):
    desk.quote("99.90", "100.10", away)
    desk.order("s", "sell", here, "100.10")
    desk.aoo("b", "buy", 9000, "100.10")
    assert begins(desk) is expected


def test_1Ab_a_slid_order_counts_at_its_limit_and_cancel_on_snap_not_at_all(desk):
    desk.order("slid", "buy", 3000, "100.20", flags=["chx_only"])
    desk.order("shy", "sell", 3000, "100.15", flags=["cancel_on_snap"])
    assert not begins(desk)
    desk.order("s", "sell", 3000, "100.15")
    assert begins(desk, "10:00:10")


@pytest.mark.parametrize(
    ("at", "review", "command"),
    [
        ("08:34:50", "08:34:55", {"op": "tick"}),
        ("14:54:56", "14:55:00", {"op": "tick"}),
        ("10:00:00", "10:00:05", {"op": "rules", "broker_up": False}),
        ("10:00:00", "10:00:05", {"op": "quote", "symbol": "XYZ", "bid": "99.90"}),
        (
            "10:00:00",
            "10:00:05",
            {"op": "quote", "symbol": "XYZ", "bid": "100.01", "ask": "100.00", "bid_size": 1, "ask_size": 1},
        ),
        ("10:00:00", "10:00:05", {"op": "halt", "symbol": "XYZ"}),
    ],
)
def test_1Ac1_1Ac2_1Ac3_restrictions(at, review, command):
    desk = RoutingDesk(at)
    desk.aoo("b", "buy", 5000, "100.05")
    desk.aoo("s", "sell", 5000, "99.95")
    desk.send(**command)
    assert not begins(desk, review)


@pytest.mark.parametrize(
    ("qty", "quote", "special", "expected"),
    [
        (4999, "50", 0, False),
        (5000, "50", 0, True),
        (20_000, "2", 0, True),
        (19_999, "2", 0, False),
        (300, "50", 300, True),
    ],
)
def test_1Ad_the_minimum_projected_size(qty, quote, special, expected):
    desk = RoutingDesk(snap_size=special)
    desk.quote(str(int(quote) - 1), str(int(quote) + 1))
    desk.aoo("b", "buy", qty, quote)
    desk.aoo("s", "sell", qty, quote)
    assert begins(desk) is expected
