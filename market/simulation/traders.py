"""The demo's simulated market: sample firms that quote and trade, so that the books move."""

import random
from typing import Any

from market.models import Order
from market.services import orders
from market.simulation.market_data import CENT, HALF_SPREAD_CENTS, RESTRICTED, Feed, dollars
from market.transport import client, messages, shards

# Opening prices, in cents.
SECURITIES = {"ACME": 4250, "BOLT": 1875, "LAKE": 11240, "PRAI": 730}
# KAP4 is outside its firm's group, so that Kappa has self-trades as well as prevented matches.
ACCOUNTS = ("KAP1", "KAP2", "KAP3", "KAP4", "SIG1", "SIG2", "THT1", "THT2")
RESTING_PER_SECURITY = 60
ROUTABLE_CHANCE = 0.05
# A round is at least half a second, and cycles must be a minute apart.
ROUNDS_BETWEEN_AUCTIONS = 125


class Simulator:
    def __init__(self, chance: random.Random) -> None:
        self._chance = chance
        self._feed = Feed()
        self._fair = dict(SECURITIES)
        self._auction_in: dict[tuple[str, str], int] = {}  # rounds, by day and symbol
        for symbol in SECURITIES:
            last = Order.objects.filter(symbol=symbol, account__in=ACCOUNTS).exclude(price=None).first()
            if last and last.price:
                self._fair[symbol] = last.price // CENT

    def round(self) -> list[messages.Rejection]:
        for symbol, cents in self._fair.items():
            self._fair[symbol] = max(400, cents + self._chance.choices((-1, 0, 1), (1, 10, 1))[0])
        self._feed.next_round()
        rejections: list[messages.Rejection] = []
        for shard in {shards.of(symbol) for symbol in SECURITIES}:
            own, commands = [symbol for symbol in SECURITIES if shards.of(symbol) == shard], []
            summary, *statuses = client.ask(
                messages.Query("summary", shard=shard), *(messages.Query("status", symbol) for symbol in own)
            )
            for symbol, status in zip(own, statuses, strict=True):
                if status and status["state"] != "ended":
                    cents = self._fair[symbol]
                    commands += self._feed.news(symbol, cents, status, summary["session"])
                    commands += [] if status["state"] == "halted" else self._turn(symbol)
                    if (
                        summary["routing"]["on"]
                        and summary["routing"]["broker_up"]
                        and status["state"] == "open"
                    ):
                        # Never both: a route can empty one side of the away quote, which aborts a cycle.
                        commands += self._auction(symbol, status, summary["day"]) or self._routable(symbol)
            rejections += client.send(shard, [messages.entry(each) for each in commands]).rejections.values()
        return rejections

    def finish(self) -> None:
        for command in self._feed.finish():
            client.send(shards.of(command["symbol"]), [messages.entry(command)])

    def _turn(self, symbol: str) -> list[dict[str, Any]]:
        chance = self._chance
        # Read back from the projections, so that a restart leaves no order unattended.
        mine = Order.objects.filter(symbol=symbol, account__in=ACCOUNTS, status=Order.Status.OPEN)
        resting = sorted(mine.order_by().values_list("seq", "id", "account"))
        commands: list[dict[str, Any]] = [
            {"op": "cancel", "id": order_id, "account": account}
            for _, order_id, account in resting[:-RESTING_PER_SECURITY]
        ]
        wanted = max(1, (RESTING_PER_SECURITY - len(resting)) // 2)
        for _ in range(wanted):
            kind = chance.choices(({}, {"display": 100}, {"display": 0}), (8, 1, 1))[0]
            commands.append(self._order(symbol, cents_away=chance.randint(1, 12)) | kind)
        if not mine.filter(working__isnull=False).exists():
            # Large and priced through the away quote, so that it slides and stays a while.
            slider = self._order(symbol, cents_away=-HALF_SPREAD_CENTS - 5)
            commands.append(slider | {"qty": 8000, "flags": ["chx_only"], "mtp": "O"})
        if chance.random() < 0.4:
            commands.append(self._order(symbol, cents_away=-3) | {"tif": "ioc"})
        return commands

    def _routable(self, symbol: str) -> list[dict[str, Any]]:
        if self._chance.random() > ROUTABLE_CHANCE:
            return []
        return [self._order(symbol, cents_away=-HALF_SPREAD_CENTS) | {"qty": 3000}]

    def _auction(self, symbol: str, status: dict[str, Any], day: str) -> list[dict[str, Any]]:
        """A large order, and two auction-only orders that meet it."""
        if not status["snap"]:
            return []
        rounds = self._auction_in[day, symbol] = self._auction_in.get((day, symbol), 4) - 1
        if rounds:
            return []
        self._auction_in[day, symbol] = ROUNDS_BETWEEN_AUCTIONS
        qty = max(status["snap_size"], 20_000)
        half = {"qty": max(status["aoo_size"], qty // 2), "flags": ["aoo_once"]}
        return [
            self._order(symbol, cents_away=0, side="sell") | half | {"peg": "midpoint"},
            self._order(symbol, cents_away=HALF_SPREAD_CENTS + 1, side="sell") | half,
            self._order(symbol, cents_away=-20, side="buy") | {"qty": qty, "flags": ["start_snap"]},
        ]

    def _order(self, symbol: str, *, cents_away: int, side: str = "") -> dict[str, Any]:
        side = side or self._chance.choice(("buy", "sell"))
        cents = self._fair[symbol] + (cents_away if side == "sell" else -cents_away)
        return {
            "op": "order",
            "id": orders.new_id(),
            "account": self._chance.choice(ACCOUNTS),
            "symbol": symbol,
            "side": "short" if (side, symbol) == ("sell", RESTRICTED) else side,
            "qty": 100 * self._chance.choice((1, 1, 2, 2, 3, 5, 8)),
            "price": dollars(cents),
        }
