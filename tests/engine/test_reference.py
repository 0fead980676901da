"""Seeded random flows must give the same results as a naive book that follows the rules word for word."""

import random
from decimal import Decimal

import pytest

from engine import Engine

from .support import ALPHA, OMEGA, open_desk

GROUPS = {account: group for group in (ALPHA, OMEGA) for account in group["accounts"]}
PRICES = ["0.9997", "0.9998", "0.9999", "1.00", "1.01", "1.02", "1.03"]
COMPARED = {
    "trade": ("resting", "price", "qty"),
    "cancelled": ("id", "qty", "reason"),
    "rejected": ("reason",),
}


class NaiveBook:
    """One list, oldest first, sorted afresh whenever it is needed."""

    def __init__(self):
        self.resting = []
        self.events = []

    def queue(self, side):
        orders = [order for order in self.resting if order["side"] == side]
        return sorted(orders, key=lambda order: Decimal(order["price"]), reverse=side == "buy")

    def apply(self, command):
        self.events = []
        order = next((order for order in self.resting if order["id"] == command["id"]), None)
        if command["op"] == "order":
            self.execute(command | {"leaves": command["qty"], "filled": 0})
        elif order is None or order["account"] != command["account"]:
            self.events.append(("rejected", "unknown_order"))
        elif command["op"] == "cancel":
            self.cancel(order, "user", command.get("qty"))
        else:
            self.replace(order, command)
        self.resting = [order for order in self.resting if order["leaves"]]
        return self.events

    def cancel(self, order, reason, qty=None):
        qty = min(qty or order["leaves"], order["leaves"])
        order["leaves"] -= qty
        self.events.append(("cancelled", order["id"], qty, reason))

    def replace(self, order, command):
        leaves = command["qty"] - order["filled"] if "qty" in command else order["leaves"]
        price = command.get("price", order["price"])
        if leaves <= 0:
            self.cancel(order, "user")
        elif price == order["price"] and leaves <= order["leaves"]:
            order["leaves"] = leaves
        else:
            self.resting.remove(order)
            self.execute(order | {"leaves": leaves, "price": price})

    def execute(self, order):
        buys = order["side"] == "buy"
        for other in self.queue("sell" if buys else "buy"):
            gap = Decimal(order.get("price", other["price"])) - Decimal(other["price"])
            if not order["leaves"] or (gap < 0 if buys else gap > 0):
                break
            if action := preventing_action(order, other):
                for victim in {"N": [order], "O": [other], "B": [other, order]}[action]:
                    self.cancel(victim, "mtp")
                continue
            qty = min(order["leaves"], other["leaves"])
            self.events.append(("trade", other["id"], other["price"], qty))
            for party in (order, other):
                party["leaves"] -= qty
                party["filled"] += qty
        if order["leaves"] and ("price" not in order or order.get("tif") == "ioc"):
            self.cancel(order, "ioc")
        self.resting.append(order)


def preventing_action(incoming, resting):
    group = GROUPS.get(incoming["account"])
    if group is None or resting["account"] not in group["accounts"]:
        return None
    if [incoming["capacity"], resting["capacity"]].count("principal") == 1:
        return None
    if "sublevel" in incoming and incoming["sublevel"] != resting.get("sublevel"):
        return None
    action = incoming.get("mtp", group["action"])
    return None if action == "I" else action


def random_command(rng, number, resting):
    def maybe(chance, key, choices):
        return {key: rng.choice(choices)} if rng.random() < chance else {}

    accounts = [*GROUPS, "SOLO"]
    if resting and rng.random() < 0.4:
        target = rng.choice(resting)
        keys = {"id": target["id"], "account": target["account"]}
        keys |= maybe(0.05, "account", accounts) | maybe(0.6, "qty", range(1, 12))
        return (
            {"op": "cancel", **keys}
            if rng.random() < 0.3
            else {"op": "replace", **keys, **maybe(0.6, "price", PRICES)}
        )
    return {
        "op": "order",
        "id": str(number),
        "account": rng.choice(accounts),
        "symbol": "XYZ",
        "side": rng.choice(["buy", "sell"]),
        "qty": rng.randint(1, 10),
        "capacity": rng.choice(["principal", "agency", "riskless"]),
        **maybe(0.95, "price", PRICES),
        **maybe(0.1, "tif", ["ioc"]),
        **maybe(0.5, "mtp", "NOBI"),
        **maybe(0.3, "sublevel", "aA"),
    }


def naive_depth(orders):
    levels = {}
    for order in orders:
        levels.setdefault(order["price"], []).append(order["leaves"])
    return [{"price": price, "qty": sum(sizes), "orders": len(sizes)} for price, sizes in levels.items()][:3]


@pytest.mark.parametrize("seed", range(10))
def test_engine_agrees_with_the_naive_book(seed):
    rng, desk, naive = random.Random(seed), open_desk(), NaiveBook()
    for number in range(1500):
        command = random_command(rng, number, naive.resting)
        events = [event for event in desk.send(**command) if event["event"] in COMPARED]
        got = [(event["event"], *(event[key] for key in COMPARED[event["event"]])) for event in events]
        assert got == naive.apply(command), command
        if rng.random() < 0.1:
            for name, side in (("bids", "buy"), ("asks", "sell")):
                assert desk.queue(name) == [(order["id"], order["leaves"]) for order in naive.queue(side)]
                assert desk.engine.depth("XYZ", 3)[name] == naive_depth(naive.queue(side))
        if rng.random() < 0.01:
            desk.engine = Engine.restore(desk.engine.save())
