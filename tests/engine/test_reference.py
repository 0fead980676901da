"""Seeded random flows must give the same events, in the same order, as the naive book."""

from collections import Counter

import pytest

from tests.engine.flows import ControlFlow, Flow
from tests.engine.naive import NaiveBook, dollars
from tests.engine.support import SEEDS

COMPARED = {
    "accepted": ("id",),
    "rejected": ("reason",),
    "trade": ("incoming", "resting", "price", "qty"),
    "prevented": ("incoming", "resting", "action", "price", "qty"),
    "cancelled": ("id", "qty", "reason", "contra"),
    "replaced": ("id", "qty", "leaves", "price"),
    "repriced": ("id", "working", "display"),
    "status": ("state",),
}


def compare(kind, seed, seen):
    flow = kind(seed)
    desk, naive = flow.desk(), NaiveBook(**flow.settings)
    naive.rules["mtp_by_size"] = kind is ControlFlow
    for command in flow.commands(1000):
        events = [event for event in desk.send(**command) if event["event"] in COMPARED]
        got = [(event["event"], *map(event.get, COMPARED[event["event"]])) for event in events]
        assert got == naive.apply(command), (seed, command)
        seen.update(event.get("reason") or event.get("state") or event["event"] for event in events)
        seen.update(event["action"] for event in events if event["event"] == "prevented")
        (book,) = desk.send("book", symbol="XYZ")
        depth = desk.engine.depth("XYZ", 3)
        for name, buys in (("bids", True), ("asks", False)):
            assert [tuple(entry.values()) for entry in book[name]] == [
                (order.id, order.leaves, order.shown, dollars(order.working), dollars(order.display))
                for order in naive.queue(buys)
            ], (seed, command)
            assert [tuple(level.values()) for level in depth[name]] == [
                (dollars(price), qty, orders) for price, qty, orders in naive.depth(buys)[:3]
            ], (seed, command)


@pytest.mark.slow
def test_engine_agrees_with_the_naive_book():
    seen = Counter()
    for seed in range(SEEDS):
        compare(Flow, seed, seen)
    # Agreement about flows in which nothing happens would prove nothing.
    outcomes = """trade prevented replaced repriced limit straddle halted user mtp ioc fok post_only
        away_market price_band short_sale inside_book halt expired exchange incompatible fok_with_mtp
        fok_disabled closed market_not_open"""
    assert [outcome for outcome in outcomes.split() if seen[outcome] < 10] == []


@pytest.mark.slow
def test_it_agrees_under_blocks_order_limits_and_mtp_by_size():
    seen = Counter()
    for seed in range(SEEDS // 2):
        compare(ControlFlow, seed, seen)
    outcomes = "trade D S invalid fok_with_mtp blocked kill_switch exchange max_qty max_value"
    assert [outcome for outcome in outcomes.split() if seen[outcome] < 10] == []
