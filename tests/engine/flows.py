"""Seeded random order flow that mixes every feature, on a few prices so that the features collide."""

import random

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
