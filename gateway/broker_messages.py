"""What is said to the routing broker, and its reports as entries for a host."""

import re
from typing import Any

from gateway.fix import tags
from gateway.fix.framing import Message, name_field
from gateway.reports import SIDE_CODES
from gateway.translation import SIDES, Refused, symbol_of
from market import error_positions, routing_records, shards, wire, words
from market.models import Route

# Done for day, cancelled, rejected and expired. An order that is filled has nothing to return.
ENDED = frozenset("348C")
NEW, STATUS = "0", "3"  # ExecTransType
_SHARES = re.compile(r"([0-9]{1,8})(\.0*)?")
Addressed = tuple[int, wire.Entry]  # to a shard


def new_order(route_id: str, event: dict[str, Any], at: str) -> str:
    """It names neither the firm nor its order."""
    locate = "114=N\x01" if event["side"].startswith("short") else ""
    return (
        f"11={route_id}\x0121=1\x01{name_field(tags.EX_DESTINATION, event['venue'])}55={event['symbol']}\x01"
        f"54={SIDE_CODES[event['side']]}\x01{locate}60={at}\x0138={event['qty']}\x0140=2\x01"
        f"44={event['price']}\x0159=3\x01"
    )


def status_request(route: Route) -> str:
    return f"11={route.id}\x0155={route.order.symbol}\x0154={SIDE_CODES[route.order.side]}\x01"


def _result(route_id: str) -> tuple[int, dict[str, Any]]:
    """An id that is not ours gets the number 0, which pairs with nothing."""
    try:
        day, shard, number = routing_records.read_route_id(route_id)
    except ValueError:
        shard = 0
    if shard not in shards.numbers():
        return shards.FIRST, {"op": "route_result", "route": 0}
    return shard, {"op": "route_result", "route": number, "day": day.isoformat()}


def returned(route_id: str, qty: int | None = None) -> Addressed:
    """With no `qty`, all that is still away. A route ends once, so all such entries for it share a key."""
    shard, command = _result(route_id)
    command |= {"filled": 0} | ({} if qty is None else {"returned": qty})
    return shard, wire.entry(command, key=f"returned:{route_id}")


def _field(message: Message, tag: str) -> str:
    value = message.get(tag, "")
    if not (0 < len(value) <= 64 and value.isprintable()):
        raise Refused(f"Tag {tag} is required, and is 1 to 64 printable characters.")
    return value


def _shares(message: Message, tag: str) -> int:
    found = _SHARES.fullmatch(_field(message, tag))
    if not found or int(found[1]) > words.MOST_SHARES:
        raise Refused(f"Tag {tag} must be a whole number of shares, up to {words.MOST_SHARES:,}.")
    return int(found[1])


def read_report(message: Message, connection: int) -> list[Addressed]:
    """An execution, the end of its route, both or neither."""
    route_id, status = _field(message, tags.CL_ORD_ID), _field(message, tags.ORD_STATUS)
    kind, entries = message.get(tags.EXEC_TRANS_TYPE, NEW), []
    if kind not in (NEW, STATUS):
        raise Refused("A bust or correction cannot be applied. It must be settled outside this session.")
    if kind == NEW and tags.LAST_SHARES in message and (qty := _shares(message, tags.LAST_SHARES)):
        entries.append(_execution(message, route_id, qty, connection))
    if status in ENDED:
        # Only what the broker says is unexecuted: shares whose report is missing must not trade here too.
        filled = _shares(message, tags.CUM_QTY)
        rest = _shares(message, tags.ORDER_QTY) - filled if filled else None
        if rest is None or rest > 0:
            entries.append(returned(route_id, rest))
    return entries


def _execution(message: Message, route_id: str, qty: int, connection: int) -> Addressed:
    exec_id, price, side = (_field(message, tag) for tag in (tags.EXEC_ID, tags.LAST_PX, tags.SIDE))
    _field(message, tags.SYMBOL)
    if side not in SIDES or error_positions.execution_price(price) is None:
        raise Refused("Side must be 1, 2, 5 or 6, and LastPx a price with at most five decimal places.")
    shard, command = _result(route_id)
    command |= {"filled": qty, "price": price, "returned": 0}
    command |= {"symbol": symbol_of(message)[:64], "side": SIDES[side]}
    venue = "".join(filter(str.isprintable, message.get(tags.LAST_MKT, "")))[:64]
    return shard, wire.entry(
        command,
        key=f"away{connection}:{route_id}:{exec_id}",
        connection=connection,
        away=wire.AwayExecution(route_id, exec_id, venue),
    )
