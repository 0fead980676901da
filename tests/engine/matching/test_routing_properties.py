"""Price protection under random flows with routing and SNAP on, judged by an oracle outside the engine.

The oracle knows the quotes only as their markets published them, and the routes and fills only as events.
"""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

import pytest

from engine import FIRST_REVISION, REVISION
from tests.engine.flows import ProtectionFlow

pytestmark = pytest.mark.slow

BUY, SELL = 1, -1


@dataclass
class Quote:
    """One side of one market's quote. `taker` is the side that could take it."""

    taker: int
    price: Decimal
    size: int
    routed: int = 0
    executed: int = 0
    returned: set = field(default_factory=set)
    followers: set = field(default_factory=set)  # the orders that arrived while it was routed to in full


class Oracle:
    def __init__(self, round_lot):
        self.round_lot, self.quotes, self.routes, self.orders = round_lot, {}, {}, {}
        self.restricted, self.auction_snapshot, self.entering, self.reference = False, None, None, None
        self.judged, self.faults = Counter(), Counter()
        self.unsent, self.filled = None, set()  # route numbers

    def expect(self, rule, holds):
        self.judged[rule] += 1
        self.faults[rule] += not holds

    def published(self):
        """The quotes that still stand, and that the bands allow to execute."""
        return [
            quote
            for quote in self.quotes.values()
            if quote.executed < quote.size
            and not (
                self.far_band[quote.taker] and quote.taker * (quote.price - self.far_band[quote.taker]) < 0
            )
        ]

    def follow(self, command, events, status):
        self.far_band = {BUY: Decimal(status["lower"] or 0), SELL: Decimal(status["upper"] or 0)}
        self.take_command(command)
        for event in events:
            getattr(self, f"on_{event['event']}", lambda event: None)(event)
        published = self.published()
        for quote in self.quotes.values():
            if not any(quote is each for each in published):  # orders may now pass it freely
                quote.followers.clear()
            elif self.entering and quote.routed == quote.size:
                quote.followers.add(self.entering)
        at_band = [q for q in self.published() if q.price == self.far_band[q.taker]]
        if at_band:
            self.expect("limit state", status["state"] in ("limit", "halted", "auction"))
        now = status["reference_price"] and Decimal(status["reference_price"])
        self.expect("eligible last sale", now == self.reference)
        self.reference = now

    def take_command(self, command):
        self.entering = None
        self.unsent = None if command.get("sent", True) else command["route"]
        if command["op"] == "quote":
            for taker, side in ((BUY, "ask"), (SELL, "bid")):
                self.quotes.pop((command["venue"], taker), None)
                if side in command:
                    quote = Quote(taker, Decimal(command[side]), command[f"{side}_size"])
                    self.quotes[command["venue"], taker] = quote
        elif command["op"] in ("order", "cross"):
            self.orders[command["id"]] = command
        elif command["op"] == "short_restriction":
            self.restricted = command["on"]
        elif command["op"] == "last_sale":
            self.reference = Decimal(command["price"])

    def on_accepted(self, event):
        self.entering = event["id"]

    def on_route(self, event):
        if event["paragraph"] >= 4 and self.auction_snapshot is None:
            self.auction_snapshot = self.published()
        quote = self.routes[event["route"]] = self.quotes[
            event["venue"], BUY if event["side"] == "buy" else SELL
        ]
        quote.routed += event["qty"]
        self.expect("no more is routed than was quoted", quote.routed <= quote.size)
        if event["paragraph"] < 4 and quote.returned:
            self.expect("returned shares stay here", event["id"] not in quote.returned)

    def on_away_trade(self, event):
        self.routes[event["route"]].executed += event["qty"]
        self.filled.add(event["route"])

    def on_returned(self, event):
        self.routes[event["route"]].returned.add(event["id"])
        if event["route"] == self.unsent and self.unsent not in self.filled:
            self.routes[event["route"]].routed -= event["qty"]

    def on_auction(self, event):
        self.auction_snapshot = None
        if event["matched"]:
            self.note_sale(Decimal(event["price"]), event["matched"])

    def on_trade(self, event):
        price = Decimal(event["price"])
        if "buy" in event:
            quotes = self.published() if self.auction_snapshot is None else self.auction_snapshot
            self.judge_short_sale(self.orders[event["sell"]], price, quotes)
            self.judge_trade_through("auction", price, quotes, (BUY, SELL))
            return
        incoming, resting, quotes = (
            self.orders[event["incoming"]],
            self.orders[event["resting"]],
            self.published(),
        )
        self.judge_short_sale(incoming, price, quotes)
        if resting.get("display") == 0:  # one that was displayed may trade whatever the NBB does
            self.judge_short_sale(resting, price, quotes)
        self.judge_follower(resting, price, quotes)
        is_iso = "iso" in incoming.get("flags", [])
        unrouted = [quote for quote in quotes if quote.routed < quote.size]
        is_crossed = any(
            a.taker == BUY and b.taker == SELL and a.price < b.price for a in unrouted for b in unrouted
        )
        if not (is_crossed or (is_iso and self.entering == incoming["id"])):
            takers = {"buy": [BUY], "sell": [SELL], None: [BUY, SELL]}[event["side"]]
            self.judge_trade_through("open trading", price, quotes, takers)
        if not is_iso:
            self.note_sale(price, event["qty"])

    def judge_follower(self, resting, price, quotes):
        """A resting order may hold its ground against a later quote, but not against one that it passed."""
        taker = BUY if resting.get("side") == "buy" else SELL
        passed = [quote for quote in quotes if quote.taker == taker and resting["id"] in quote.followers]
        if passed and "iso" not in resting.get("flags", []):
            self.judge_short_sale(resting, price, passed)
            self.judge_trade_through("open trading", price, passed, [taker])

    def judge_short_sale(self, order, price, quotes):
        if self.restricted and order.get("side") == "short":
            self.expect("short sale", all(price > quote.price for quote in quotes if quote.taker == SELL))

    def judge_trade_through(self, where, price, quotes, takers):
        for quote in quotes:
            if quote.taker in takers and quote.taker * (price - quote.price) > 0:
                self.expect(f"trade-through in {where}", quote.routed == quote.size)

    def note_sale(self, price, qty):
        if qty >= self.round_lot and all(q.taker * (price - q.price) <= 0 for q in self.published()):
            self.reference = price


def judge(seeds, revision):
    judged, faults = Counter(), Counter()
    for seed in seeds:
        flow = ProtectionFlow(seed)
        desk, oracle = flow.desk(), Oracle(flow.settings["round_lot"])
        desk.send("rules", revision=revision)
        for timed in flow.commands(2500):
            for command in ({"op": "tick", "at": timed.pop("at")}, timed):
                events = desk.send(**command)
                flow.watch(events)
                oracle.follow(command, events, desk.engine.status("XYZ"))
        judged, faults = judged + oracle.judged, faults + oracle.faults
    return judged, faults


@pytest.mark.parametrize("seeds", [range(6), range(6, 12)])
def test_no_route_weakens_the_protection_of_published_quotes(seeds):
    judged, faults = judge(seeds, REVISION)
    assert not faults
    assert len(judged) == 7, judged


def test_the_oracle_finds_the_faults_of_the_first_revision():
    faults = judge(range(6), FIRST_REVISION)[1]
    assert {"short sale", "trade-through in open trading", "limit state", "eligible last sale"} <= set(faults)
