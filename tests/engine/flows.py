"""Seeded random order flow that mixes every feature, on a few prices so that the features collide."""

import random
from decimal import Decimal

from tests.engine.support import open_desk

ACCOUNTS = ["AAAA", "BBBB", "WXYZ", "SOLO", "LONE"]
PRICE_RANGES = [
    ["0.9996", "0.9997", "0.9998", "0.9999", "1.00", "1.01", "1.02", "1.03", "1.04"],
    [f"10.{cents:02}" for cents in range(12)],
    ["0.0001", "0.0002", "0.0003", "0.0004", "0.0005", "0.0006"],
]


class Flow:
    """Starts at 10:00 or, for one seed in four, shortly before the regular session ends."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.prices = PRICE_RANGES[seed % 3]
        self.settings = {"round_lot": rng.choice([1, 5, 12]), "listed": rng.random() < 0.5}
        self.now = 15 * 3600 - 400 if seed % 4 == 0 else 10 * 3600
        self.orders = []
        # Each seed leans its own way, so that rare features are common in some.
        weights = {
            self.order: 50,
            self.replace: 10,
            self.cancel: 5,
            self.quote: 14,
            self.bands: 4,
            self.short_restriction: 2,
            self.cross: 2,
            self.rules: 1,
            self.resume: 2,
            self.halt: 0.1,
            self.mass_cancel: 0.3,
        }
        self.weights = {make: weight * rng.choice([0.3, 1, 2]) for make, weight in weights.items()}

    def desk(self):
        desk = open_desk()
        desk.send("security", symbol="XYZ", **self.settings)
        return desk

    def commands(self, count):
        for _ in range(count):
            self.now += self.rng.choices([0, 1, 6, 150], [70, 25, 5, 0.4])[0]
            (make,) = self.rng.choices(list(self.weights), list(self.weights.values()))
            make = make if self.orders else self.order
            yield {"op": make.__name__, "at": self.time(0), **make()}

    def time(self, ahead):
        minutes, seconds = divmod(self.now + ahead, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"

    def maybe(self, chance, key, choices):
        return {key: self.rng.choice(choices)} if self.rng.random() < chance else {}

    def order(self):
        rng, maybe = self.rng, self.maybe
        chances = {"chx_only": 0.35, "post_only": 0.08, "iso": 0.08, "do_not_route": 0.03}
        order = {
            "id": f"o{len(self.orders)}",
            "account": rng.choice(ACCOUNTS),
            "symbol": "XYZ",
            "side": rng.choice(["buy"] * 5 + ["sell", "short", "short", "short", "short_exempt"]),
            "qty": rng.randint(1, 12),
            "flags": [flag for flag, chance in chances.items() if rng.random() < chance],
            **maybe(0.97, "price", self.prices),
            **maybe(0.3, "tif", ["ioc", "fok", "gtd"]),
            **maybe(0.3, "capacity", ["principal", "agency", "riskless"]),
            **maybe(0.5, "mtp", "NOBI"),
            **maybe(0.2, "sublevel", "aA"),
        }
        order |= maybe(0.02 if "chx_only" in order["flags"] else 0.5, "display", [0, 0, 1, 2, 3])
        if order.get("display"):
            order |= maybe(0.5, "refresh_below", [1, 2, 3, 4])
        if order.get("tif") == "gtd":
            order["expires"] = self.time(rng.randint(1, 30))
        self.orders.append(order)
        return order

    def cancel(self):
        order = self.rng.choice(self.orders[-12:])
        keys = {"id": order["id"], "account": order["account"]}
        return keys | self.maybe(0.03, "account", ACCOUNTS) | self.maybe(0.6, "qty", range(1, 14))

    def replace(self):
        return self.cancel() | self.maybe(0.6, "price", self.prices)

    def cross(self):
        return {
            "id": f"x{self.rng.getrandbits(48)}",
            "symbol": "XYZ",
            "qty": 50,
            "price": self.rng.choice(self.prices),
            "buy_account": "AAAA",
            "sell_account": "BBBB",
        } | self.maybe(0.3, "flags", [["iso"]])

    def quote(self):
        bid, ask = sorted(self.rng.choices(self.prices, k=2), key=float, reverse=self.rng.random() < 0.05)
        venue = self.rng.choice("PPPQ")
        chance = 0.85 if venue == "P" else 0.3
        return (
            {"symbol": "XYZ", "venue": venue}
            | self.maybe(chance, "bid", [bid])
            | self.maybe(chance, "ask", [ask])
        )

    def bands(self):
        lower, upper = sorted(self.rng.sample(self.prices[:3] + self.prices + self.prices[-3:], 2), key=float)
        return {"symbol": "XYZ", "lower": lower, "upper": upper}

    def short_restriction(self):
        return {"symbol": "XYZ", "on": self.rng.random() < 0.6}

    def rules(self):
        return self.maybe(0.5, "fok", [True, True, False]) | self.maybe(
            0.8, "fok_mtp", ["reject", "prematch"]
        )

    def halt(self):
        return {"symbol": "XYZ"}

    def resume(self):
        return {"symbol": "XYZ"}

    def mass_cancel(self):
        return {"account": self.rng.choice(ACCOUNTS)} | self.maybe(0.5, "symbol", ["XYZ"])


class SnapFlow(Flow):
    """Time moves in small steps too, so that commands land in each period of a cycle."""

    def __init__(self, seed):
        super().__init__(seed)
        self.settings |= {"snap": True, "snap_size": 6, "aoo_size": 3, "listed": seed % 5 == 0}
        self.now, self.milliseconds = 15 * 3600 - 4000 if seed % 4 == 0 else 10 * 3600 + 300, 0
        self.weights |= {self.route_result: 14, self.release: 0.3, self.last_sale: 1, self.halt: 0.15}
        self.weights[self.bands] /= 4
        self.routes, self.in_auction = {}, False

    def desk(self):
        desk = super().desk()
        desk.send("rules", routing=True, seed=3)
        return desk

    def commands(self, count):
        for _ in range(count):
            step = self.rng.randint(0, 70) if self.in_auction else self.rng.choice([0, 0, 300, 11_000])
            seconds, self.milliseconds = divmod(self.milliseconds + step, 1000)
            self.now += seconds
            (make,) = self.rng.choices(list(self.weights), list(self.weights.values()))
            make = make if self.orders else self.order
            yield {"op": make.__name__, "at": f"{self.time(0)}.{self.milliseconds:03}", **make()}

    def watch(self, events):
        for event in events:
            if event["event"] == "status":
                self.in_auction = event["state"] == "auction"
            elif event["event"] == "route":
                self.routes[event["route"]] = event["qty"]
            elif event["event"] in ("away_trade", "returned", "released"):
                self.routes[event["route"]] -= event["qty"]
                assert self.routes[event["route"]] >= 0
                self.routes = {number: qty for number, qty in self.routes.items() if qty}

    def order(self):
        order = super().order()
        role = self.rng.choices(
            [None, "start_snap", "aoo_day", "aoo_once", "cancel_on_snap"], [12, 2, 1, 1, 1]
        )[0]
        extra = {"start_snap": ["snap_minimum", "snap_no_join"]}.get(role, ["cancel_on_halt"])
        order["flags"] = [flag for flag in order["flags"] if self.rng.random() < 0.5]
        order["flags"] += [role, *(flag for flag in extra if self.rng.random() < 0.2)] if role else []
        if role in ("aoo_day", "aoo_once"):
            order |= self.maybe(0.4, "peg", ["midpoint", "market", "primary"])
        return order

    def quote(self):
        return super().quote() | {"bid_size": self.rng.randint(1, 9), "ask_size": self.rng.randint(1, 9)}

    def rules(self):
        return {"broker_up": self.rng.random() < 0.85}

    def last_sale(self):
        return {"symbol": "XYZ", "price": self.rng.choice(self.prices)}

    def release(self):
        return self.maybe(0.8, "route", list(self.routes) or [0])

    def route_result(self):
        route, qty = self.rng.choice(list(self.routes.items()) or [(0, 1)])
        if self.rng.random() < 0.15:
            return {"route": route, "filled": 0, "sent": False}
        return {"route": route, "filled": self.rng.randint(0, qty)} | self.maybe(0.3, "returned", [0, 1])


class ProtectionFlow(SnapFlow):
    """Leans to what strains protection: routes that stay pending, and the short sale test."""

    def __init__(self, seed):
        super().__init__(seed)
        self.weights |= {
            self.route_result: self.rng.choice([3, 14]),
            self.short_restriction: 3,
            self.quote: 7,
        }


class WithControls:
    """Adds blocks, limits and MTP by size. They are kept apart, as plain flows run on old releases too."""

    def __init__(self, seed):
        super().__init__(seed)
        self.weights |= {self.block: 1, self.unblock: 3, self.order_limits: 1.5, self.cross: 5}

    def desk(self):
        desk = super().desk()
        desk.send("rules", mtp_by_size=True)
        return desk

    def order(self):
        order = super().order()
        order |= self.maybe(0.3, "mtp", "DS")
        if not order["flags"] and "display" not in order and self.rng.random() < 0.2:
            order.pop("price", None)
        return order

    def cross(self):
        buyer, seller = self.rng.choices(ACCOUNTS, k=2)
        return super().cross() | {
            "qty": self.rng.randint(1, 12),
            "buy_account": buyer,
            "sell_account": seller,
        }

    def rules(self):
        return super().rules() | {"mtp_by_size": self.rng.random() < 0.85}

    def block(self):
        return {"accounts": self.rng.sample(ACCOUNTS, self.rng.randint(1, 2))} | self.maybe(
            0.5, "reason", ["kill_switch", "exchange"]
        )

    def unblock(self):
        return {"accounts": self.rng.sample(ACCOUNTS, 3)}

    def order_limits(self):
        """A limit in dollars is some size's worth at one of the flow's prices, so that a tick matters."""
        worth = Decimal(self.rng.choice(self.prices)) * self.rng.randint(5, 12)
        value = max(round(worth, 2), Decimal("0.01"))
        limits = self.maybe(0.4, "max_qty", range(6, 13)) | self.maybe(0.6, "max_value", [str(value)])
        return {"accounts": self.rng.sample(ACCOUNTS, 2)} | limits


class ControlFlow(WithControls, Flow):
    """Continuous trading under blocks, order limits and MTP by size."""


class SnapControlFlow(WithControls, SnapFlow):
    """The same with routing and SNAP. Blocks are commoner during an auction, which holds the hard cases."""

    def watch(self, events):
        super().watch(events)
        self.weights[self.block] = 6 if self.in_auction else 0.5
