"""A desk with routing and SNAP on, whose engine is saved and restored after every command."""

from engine import Engine
from tests.engine.support import ALPHA, MONDAY, OMEGA, Desk, pick

TEN = 10 * 3600 * 10**9  # 10:00, where a desk's clock starts


class RoutingDesk(Desk):
    """Monday at 10:00, with the away market at 99.90 to 100.10 and a last sale at 100.00."""

    def __init__(self, at="10:00:00", last_sale="100.00", seed=1, **security):
        super().__init__()
        self.send("rules", routing=True, seed=seed)
        self.send("security", **{"symbol": "XYZ", "snap": True} | security)
        self.send("groups", day=MONDAY, version=1, groups=[ALPHA, OMEGA])
        self.send("day", date=MONDAY)
        self.tell("primary_open", at=min(at, "08:30:00"))
        self.send("tick", at=at)
        self.quote("99.90", "100.10")
        if last_sale:
            self.tell("last_sale", price=last_sale)

    def line(self, line):
        events = super().line(line)
        self.engine = Engine.restore(self.engine.save())
        return events

    def tell(self, op, **keys):
        return self.send(op, symbol="XYZ", **keys)

    def quote(self, bid, ask, size=100, venue="AWAY"):
        sides = {key: value for key, value in {"bid": bid, "ask": ask}.items() if value}
        return self.tell("quote", venue=venue, bid_size=size, ask_size=size, **sides)

    def start(self, qty=5000, price="100.10", side="buy", flags=(), id="start", **keys):
        return self.order(id, side, qty, price, flags=["start_snap", *flags], **keys)

    def aoo(self, id, side, qty, price=None, kind="aoo_once", flags=(), **keys):
        return self.order(id, side, qty, price, flags=[kind, *flags], **keys)

    def next(self):
        """Goes to the end of the period that is under way."""
        seconds, nanoseconds = divmod(self.engine.next_due(), 10**9)
        return self.send(
            "tick", at=f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{nanoseconds:09}"
        )

    def answer(self, route, filled=0, **keys):
        return self.send("route_result", route=route, filled=filled, **keys)

    def cancel(self, id, **keys):
        return self.send("cancel", id=id, account="X", **keys)

    def trading_state(self):
        return self.engine.status("XYZ")["state"]


def routes(events):
    return pick(events, "route", "id", "venue", "qty", "price", "paragraph")


def crossed(events):
    return [
        (e["buy"], e["sell"], e["qty"], e["price"]) for e in events if e["event"] == "trade" and "buy" in e
    ]


def cancels(events):
    """With the cause, where there is one, in place of the reason `snap`."""
    return [(e["id"], e["qty"], e.get("cause", e["reason"])) for e in events if e["event"] == "cancelled"]


def outcome(events):
    return pick(events, "auction", "outcome")[0][0]
