"""The work that is timed, as protocol commands."""

import json
import random
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from engine import Engine, decode, format_price, parse_price
from market.simulation import lobster

Command = dict[str, Any]

CENT = parse_price("0.01")
# Every order is in a group and has MTP on. Buyers and sellers are in different groups, so that nothing is
# prevented and a book without MTP makes the same trades.
ACCOUNTS = {side: [f"{side}{number}" for number in range(20)] for side in ("buy", "sell")}
RESTING_IN_MIX = 1000
# A thousand orders spread evenly over twice this many prices occupy about 750 of them.
PRICES_PER_SIDE = 825


def open_engine() -> Engine:
    names = ACCOUNTS["buy"] + ACCOUNTS["sell"]
    groups = [{"id": f"G{n}", "action": "N", "accounts": names[n : n + 4]} for n in range(0, len(names), 4)]
    engine = Engine()
    apply_all(
        engine,
        [
            {"op": "security", "symbol": "XYZ"},
            {"op": "groups", "day": "2013-12-02", "version": 1, "groups": groups},
            {"op": "day", "date": "2013-12-02"},
            {"op": "primary_open", "symbol": "XYZ", "at": "10:00:00"},
        ],
    )
    return engine


def apply_all(engine: Engine, commands: Iterable[Command]) -> None:
    for command in commands:
        for event in engine.apply(decode(json.dumps(command))):
            if event.to_dict()["event"] == "rejected":
                raise RuntimeError(f"The benchmark's own command was rejected: {event}")


def dollars(cents: int) -> str:
    return format_price(cents * CENT)


def order(id: str, side: str, qty: int, cents: int, account: int = 0) -> Command:
    terms = {"side": side, "qty": qty, "price": dollars(cents)}
    return {"op": "order", "id": id, "account": ACCOUNTS[side][account % 20], "symbol": "XYZ", **terms}


def recorded(path: Path) -> list[Command]:
    """The commands of a LOBSTER message file, spread over the accounts so that MTP is on."""
    commands = [step.command for step in lobster.steps(lobster.read(path), symbol="XYZ", account="")]
    accounts: dict[str, str] = {}
    for number, command in enumerate(commands):
        if command["op"] == "order":
            del command["mtp"]
            accounts[command["id"]] = ACCOUNTS[command["side"]][number % 20]
        command["account"] = accounts[command["id"]]
    return commands


def mix(count: int) -> list[Command]:
    """A thousand orders, then 9% new, 3% IOC, 6% cancel and 82% reprice."""
    rng, engine = random.Random(1), open_engine()
    resting: dict[str, Command] = {}
    commands = []

    def cents(side: str) -> int:
        away = rng.randrange(-2, PRICES_PER_SIDE - 2)  # a few reach the other side
        return 10_000 - away if side == "buy" else 10_001 + away

    for number in range(count):
        kind = (
            "new"
            if number < RESTING_IN_MIX
            else rng.choices(("new", "ioc", "cancel", "reprice"), (9, 3, 6, 82))[0]
        )
        side = rng.choice(("buy", "sell"))
        if kind == "new":
            command = order(str(number), side, rng.randint(1, 10) * 100, cents(side), number)
            resting[str(number)] = dict(command)
        elif kind == "ioc":
            # Larger when the book is over its size, which holds it there.
            qty = rng.randint(1, 14 if len(resting) > RESTING_IN_MIX else 4) * 100
            command = order(str(number), side, qty, 10_050 if side == "buy" else 9_950, number) | {
                "tif": "ioc"
            }
        else:
            target = rng.choice(list(resting.values()))
            command = {"op": "cancel", "id": target["id"], "account": target["account"]}
            if kind == "cancel":
                del resting[target["id"]]
            else:
                before = target["price"]
                while target["price"] == before:
                    target["price"] = dollars(cents(target["side"]))
                command |= {"op": "replace", "price": target["price"]}
        commands.append(command)
        _take_fills(engine, command, resting)
    return commands


def _take_fills(engine: Engine, command: Command, resting: dict[str, Command]) -> None:
    for event in (event.to_dict() for event in engine.apply(decode(json.dumps(command)))):
        for id in [event[key] for key in ("incoming", "resting") if event.get(key) in resting]:
            resting[id]["qty"] -= event["qty"]
            if not resting[id]["qty"]:
                del resting[id]
