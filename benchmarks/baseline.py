"""The same commands for liquibook, arranged in its favour.

It gets its plain book, which keeps no depth; no listener; and its order objects made and found beforehand.
"""

from collections.abc import Callable
from typing import Any

import liquibook

from benchmarks.flows import CENT, Command
from engine import parse_price

Call = tuple[Callable[..., object], tuple[Any, ...]]


def prepare(commands: list[Command]) -> tuple[Any, list[list[Call]]]:
    """A fresh book, and for each command the calls that carry it out there."""
    book = liquibook.liquibook_book_OrderBook()
    orders: dict[str, Any] = {}
    calls: list[list[Call]] = []
    for command in commands:
        cents = parse_price(command.get("price", "0")) // CENT
        if command["op"] == "order":
            order = orders[command["id"]] = liquibook.SimpleOrder(
                command["side"] == "buy", cents, command["qty"]
            )
            order.accept()
            ioc = (liquibook.oc_immediate_or_cancel,) if command.get("tif") == "ioc" else ()
            calls.append([(book.add, (order, *ioc))])
            continue
        order = orders[command["id"]]
        if command["op"] == "replace":
            # The book finds an order by its price, and leaves it to the caller to bring that up to date.
            calls.append([(book.replace, (order, 0, cents)), (order.replace, (0, cents))])
        elif "qty" in command:
            calls.append([(book.replace, (order, -command["qty"]))])
        else:
            calls.append([(book.cancel, (order,))])
    return book, calls


def resting(book: Any) -> int:
    return book.bids().size() + book.asks().size()
