"""Routing and SNAP under random books and flows."""

import random
from collections import Counter
from decimal import Decimal
from functools import cache
from itertools import pairwise

import pytest

from engine import Engine
from tests.engine.block_oracle import BlockOracle
from tests.engine.flows import SnapControlFlow, SnapFlow
from tests.engine.routing_and_snap_support import RoutingDesk
from tests.engine.support import SEEDS, Desk, pick

TICKS = [
    [Decimal(cents) / 100 for cents in range(9990, 10011)],
    [
        *(Decimal(each) / 10_000 for each in range(9990, 10_000)),
        *(Decimal(each) / 100 for each in range(100, 111)),
    ],
]


class QuickDesk(RoutingDesk):
    line = Desk.line


@cache
def saved_morning(last_sale):
    """Made once, since the reviews from 08:30 to 10:00 take longer than an auction."""
    return QuickDesk(last_sale=last_sale, snap_size=1).engine.save()


def desk_at_ten(last_sale):
    desk = QuickDesk.__new__(QuickDesk)
    desk.engine = Engine.restore(saved_morning(last_sale))
    return desk


def executed_at(price, orders, quotes):
    """Share by share, as the rule reads. None if an order or a quote would be traded through."""
    buys = sorted((limit for side, limit in orders if side == "buy" and limit >= price), reverse=True)
    sells = sorted(limit for side, limit in orders if side == "sell" and limit <= price)
    total = 0
    for ours, better in (
        (buys, [each for side, each in quotes if side == "ask" and each < price]),
        (sells, [each for side, each in quotes if side == "bid" and each > price]),
    ):
        if len(better) > len(ours):
            return None
        del ours[: len(better)]
        total += len(better)
    while buys and sells:
        del buys[0], sells[0]
        total += 1
    for side, ours in (("ask", buys), ("bid", sells)):
        taken = min(len(ours), quotes.count((side, price)))
        del ours[:taken]
        total += taken
    return total if all(limit == price for limit in buys + sells) else None


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_the_snap_price_agrees_with_a_search_of_every_tick(seed):
    rng, ties = random.Random(seed), 0
    for _ in range(250):
        ticks = rng.choice(TICKS)
        halves = [(low + high) / 2 for low, high in pairwise(ticks)]
        last_sale = rng.choice([None, rng.choice(ticks), rng.choice(halves)])
        desk = desk_at_ten(last_sale and str(last_sale))
        side, limit, qty = rng.choice(["buy", "sell"]), rng.choice(ticks), rng.randint(1, 4)
        desk.quote(str(limit), str(limit))
        desk.start(qty, str(limit), side)
        orders, quotes = [(side, limit)] * qty, []
        for number in range(rng.randint(0, 6)):
            side, limit, qty = rng.choice(["buy", "sell"]), rng.choice(ticks), rng.randint(1, 4)
            desk.order(f"o{number}", side, qty, str(limit))
            orders += [(side, limit)] * qty
        for venue in ["AWAY", "B"][: rng.randint(1, 2)]:
            bid, ask, size = rng.choice(ticks[:11]), rng.choice(ticks[10:]), rng.randint(1, 2)
            desk.quote(str(bid), str(ask), size, venue)
            quotes += [("bid", bid), ("ask", ask)] * size

        sizes = {price: size for price in ticks if (size := executed_at(price, orders, quotes))}
        best = [price for price in sizes if sizes[price] == max(sizes.values())]
        midpoint = (
            max(p for side, p in quotes if side == "bid") + min(p for side, p in quotes if side == "ask")
        ) / 2
        reference = last_sale or midpoint
        nearest = [each for each in best if abs(each - reference) == min(abs(p - reference) for p in best)]
        ties += len(nearest) > 1
        expected = (reference if len(nearest) > 1 else nearest[0], sizes[best[0]]) if best else (None, 0)

        ((price, matched, routed),) = pick(
            desk.send("tick", at="10:00:01"), "auction", "price", "matched", "routed"
        )
        assert (price and Decimal(price), matched + routed) == expected, (orders, quotes, last_sale)
    assert ties


def test_a_billion_ticks_between_the_orders_are_not_searched():
    desk = QuickDesk(last_sale="5000.005", snap_size=1)
    desk.start(1, "9999999.99")
    desk.order("s", "sell", 1, "0.0001")
    desk.quote("0.0001", "9999999.99")
    assert pick(desk.next(), "auction", "price") == [("5000.005",)]


def account_for(events, command, shares, waiting):
    """Brings `shares`, the open shares by order, up to date from the events alone."""
    for place, event in enumerate(events):
        kind = event["event"]
        if kind == "queued" and event["op"] in ("order", "cross"):
            waiting[event["seq"]] = command
            shares[event["id"]] = command["qty"]
        elif kind == "dequeued" and event["op"] in ("order", "cross"):
            accepted = events[place + 1]["event"] == "accepted"
            shares[event["id"]] = waiting.pop(event["queued_seq"])["qty"] if accepted else 0
        elif kind == "accepted" and event["id"] == command.get("id"):
            shares[event["id"]] = command["qty"]
        elif kind == "replaced":
            shares[event["id"]] = event["leaves"]
        elif kind in ("trade", "away_trade", "cancelled"):
            for id in {event.get(key) for key in ("id", "incoming", "resting", "buy", "sell")} - {None}:
                assert 0 < event["qty"] <= shares[id]
                shares[id] -= event["qty"]


@pytest.mark.parametrize("seeds", [range(4), range(4, 8)])
@pytest.mark.slow
def test_shares_are_conserved_and_a_restart_anywhere_changes_nothing(seeds):
    seen = sum((run_flow(SnapFlow(seed)) for seed in seeds), Counter())
    assert min(seen[kind] for kind in ("route", "returned", "auction", "dequeued", "cancel_held")) > 0, seen


@pytest.mark.slow
def test_no_order_of_a_blocked_account_rests_routes_or_trades_here():
    seen = sum((run_flow(SnapControlFlow(seed)) for seed in range(SEEDS // 3)), Counter())
    kinds = ("blocked_away", "blocked_cross", "blocked_in_auction", "dequeued", "prevented")
    assert min(seen[kind] for kind in kinds) > 0, seen


def in_steps(flow, count):
    """The flow's commands. A block's time comes first in a tick, since what falls due precedes the block."""
    for command in flow.commands(count):
        if command["op"] == "block":
            yield {"op": "tick", "at": command.pop("at")}
        yield command
    yield {"op": "day", "date": "2013-12-03"}


def run_flow(flow):
    desk, restored = flow.desk(), flow.desk()
    shares, waiting, seen = Counter(), {}, Counter()
    oracle = BlockOracle()
    for command in in_steps(flow, 1500):
        before = desk.engine.status("XYZ")
        events = desk.send(**command)
        restored.engine = Engine.restore(restored.engine.save())
        assert restored.send(**command) == events, command
        flow.watch(events)
        account_for(events, command, shares, waiting)
        shares = +shares
        orders = {id: qty for id, qty in shares.items() if not id.startswith("x")}  # less the queued crosses
        assert orders == desk.engine.open_orders(), command
        oracle.judge(command, events, shares, seen)
        seen["blocked_in_auction"] += command["op"] == "block" and flow.in_auction
        assert len(flow.routes) == desk.engine.summary()["routing"]["pending"]
        seen.update(event["event"] for event in events)

        levels = desk.engine.levels("XYZ", 1, 0)
        if levels["bids"] and levels["asks"]:
            assert Decimal(levels["bids"][0]["price"]) < Decimal(levels["asks"][0]["price"])
        if flow.in_auction or desk.engine.status("XYZ")["state"] == "halted":
            assert levels == {"bids": [], "asks": []}
        if before["upper"] and command["op"] != "bands" and not pick(events, "session"):
            for (price,) in pick(events, "trade", "price") + pick(events, "route", "price"):
                assert Decimal(before["lower"]) <= Decimal(price) <= Decimal(before["upper"]), command
    assert not shares
    return seen
