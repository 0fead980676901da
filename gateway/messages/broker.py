"""What is said to the routing broker, and its reports as entries for a host."""

import re
from collections import Counter
from typing import Any

import engine
from core import limits
from gateway.fix import codes, tags
from gateway.fix.framing import Message, field, fields, name_field, text_field
from gateway.messages import order_fields
from gateway.messages.execution_reports import SIDE_CODES, TIME_IN_FORCE_CODES
from gateway.messages.inbound import LIMIT, SIDES, Refused
from gateway.messages.symbols import fields_for, symbol_of
from gateway.models import Connection, IsoMark
from market import events
from market.models import Route
from market.projections import routing
from market.services import error_positions
from market.transport import messages, shards

# Done for day, cancelled, rejected and expired. An order that is filled has nothing to return.
ENDED = frozenset("348C")
UNFILLED = frozenset("0A")  # new, and pending new
# ExecTypes. F to I are those of later versions, which some brokers use in 4.2.
FILLS, CANCELS, CORRECTIONS = frozenset("12F"), frozenset("34C"), frozenset("GH")
EXEC_TYPES = frozenset("0123456789ABCDEFI")
ISO_FIELDS: dict[str, str] = {
    IsoMark.EXEC_INST: field(tags.EXEC_INST, "f"),
    IsoMark.TEXT: text_field("ISO"),
    IsoMark.NONE: "",
}
_READ = frozenset(
    [
        *(tags.CL_ORD_ID, tags.EXEC_ID, tags.EXEC_TRANS_TYPE, tags.EXEC_TYPE, tags.ORD_STATUS, tags.SIDE),
        *(tags.SYMBOL, tags.SYMBOL_SFX, tags.LAST_MKT, tags.LAST_PX, tags.LAST_SHARES),
        *(tags.CUM_QTY, tags.LEAVES_QTY),
    ]
)
_SHARES = re.compile(r"([0-9]{1,8})(\.0*)?")
Addressed = tuple[int, messages.Entry]  # to a shard


def new_order(route_id: str, route: events.Routed, at: str, broker: Connection) -> str:
    """The NewOrderSingle for a route. It names neither the firm nor its order.

    It is marked as an ISO, since we may trade through its market's quote meanwhile.
    """
    terms = {
        **fields_for(route.symbol, joins_suffix=broker.joins_suffix),
        tags.SIDE: SIDE_CODES[route.side],
        tags.LOCATE_REQD: codes.NO if route.side.startswith("short") else None,
        tags.TRANSACT_TIME: at,
        tags.ORDER_QTY: route.qty,
        tags.ORD_TYPE: LIMIT,
        tags.PRICE: route.price,
        tags.TIME_IN_FORCE: TIME_IN_FORCE_CODES[route.tif],
    }
    head = fields({tags.CL_ORD_ID: route_id, tags.HANDL_INST: codes.AUTOMATED_EXECUTION})
    return head + name_field(tags.EX_DESTINATION, route.venue) + fields(terms) + ISO_FIELDS[broker.iso_mark]


def status_request(route: Route, broker: Connection) -> str:
    """The OrderStatusRequest for a route that has had no answer."""
    security = fields_for(route.order.symbol, joins_suffix=broker.joins_suffix)
    return fields({tags.CL_ORD_ID: route.id, **security, tags.SIDE: SIDE_CODES[route.order.side]})


def _result(route_id: str) -> tuple[int, dict[str, Any]]:
    """The shard of a route, and the start of its `route_result` command.

    An id that is not ours gets the number 0, which pairs with nothing.
    """
    try:
        day, shard, number = routing.read_route_id(route_id)
    except ValueError:
        shard = 0
    if shard not in shards.numbers():
        return shards.FIRST, {"op": "route_result", "route": 0}
    return shard, {"op": "route_result", "route": number, "day": day.isoformat()}


def unsent(route_id: str) -> Addressed:
    """The end of a route that never reached its market."""
    return _end(route_id, sent=False)


def _end(route_id: str, **keys: object) -> Addressed:
    """The entry that ends a route, and returns to its order what has not executed.

    Repeats share a key. Each count of fills has its own, so a wrong report cannot shut out the right one.
    """
    shard, command = _result(route_id)
    count = f":{keys['total_filled']}" if keys.get("total_filled") else ""
    return shard, messages.entry(command | {"filled": 0} | keys, key=f"returned:{route_id}{count}")


def _required(message: Message, tag: str) -> str:
    value = message.get(tag, "")
    if not (0 < len(value) <= limits.MAX_ORDER_ID_LENGTH and value.isprintable()):
        raise Refused(
            f"Tag {tag} is required, and is 1 to {limits.MAX_ORDER_ID_LENGTH} printable characters."
        )
    return value


def printable(text: str, most: int) -> str:
    """The broker's free text, made fit to store and show."""
    return "".join(filter(str.isprintable, text))[:most]


def _shares(message: Message, tag: str) -> int:
    found = _SHARES.fullmatch(_required(message, tag))
    if not found or int(found[1]) > engine.limits.MAX_QTY:
        raise Refused(f"Tag {tag} must be a whole number of shares, up to {engine.limits.MAX_QTY:,}.")
    return int(found[1])


def read_report(message: Message, connection: int) -> list[Addressed]:
    """The entries for a broker's ExecutionReport: an execution, the end of its route, both or neither."""
    counts = Counter(tag for tag, _ in message.pairs if tag in _READ)
    if repeated := next((tag for tag, count in counts.items() if count > 1), None):
        raise Refused(f"Tag {repeated} appears more than once.")
    route_id, status = _required(message, tags.CL_ORD_ID), _required(message, tags.ORD_STATUS)
    kind, entries = message.get(tags.EXEC_TRANS_TYPE, codes.TRANSACTION_NEW), []
    exec_type = message.get(tags.EXEC_TYPE) or _implied_exec_type(message, status)
    if kind not in (codes.TRANSACTION_NEW, codes.TRANSACTION_STATUS) or exec_type in CORRECTIONS:
        raise Refused("A bust or correction cannot be applied. It must be settled outside this session.")
    if exec_type not in EXEC_TYPES:
        raise Refused(f"Tag {tags.EXEC_TYPE} is not an ExecType of FIX 4.2.")
    if kind == codes.TRANSACTION_NEW and exec_type in FILLS:
        entries.append(_execution(message, route_id, connection))
    if _ends_route(message):
        filled = _shares(message, tags.CUM_QTY)
        entries.append(unsent(route_id) if is_rejection(message) else _end(route_id, total_filled=filled))
    return entries


def _ends_route(report: Message) -> bool:
    is_cancel = report.get(tags.EXEC_TYPE) in CANCELS and _is_zero(report, tags.LEAVES_QTY)
    return is_cancel or report[tags.ORD_STATUS] in ENDED


def filled_at_end(report: Message) -> int:
    """The shares that a report counts as executed, if it ends its route; otherwise 0."""
    return _shares(report, tags.CUM_QTY) if _ends_route(report) else 0


def is_rejection(report: Message) -> bool:
    """Whether the broker turned the route down, or in a status report has never heard of it."""
    return report.get(tags.ORD_STATUS) == codes.REJECTED and not counts_fills(report)


def counts_fills(report: Message) -> bool:
    return not _is_zero(report, tags.CUM_QTY)


def is_status(report: Message) -> bool:
    return report.get(tags.EXEC_TRANS_TYPE) == codes.TRANSACTION_STATUS or report.get(tags.EXEC_TYPE) == "I"


def _is_zero(message: Message, tag: str) -> bool:
    return not message.get(tag, "").strip("0.")


def _implied_exec_type(message: Message, status: str) -> str:
    """The ExecType of a report that has none. LastShares is an execution, unless CumQty denies it."""
    denied = tags.CUM_QTY in message and _is_zero(message, tags.CUM_QTY)
    return status if denied or _is_zero(message, tags.LAST_SHARES) else codes.PARTLY_FILLED


def _status_allows_fill(message: Message) -> bool:
    """Whether the OrdStatus fits a fill.

    A pending or stopped status can hide a fill, but only ExecType can then say that there was one.
    """
    status = message[tags.ORD_STATUS]
    return status in FILLS or (tags.EXEC_TYPE in message and status not in UNFILLED)


def _execution(message: Message, route_id: str, connection: int) -> Addressed:
    order_fields.check(message, order_fields.OTHER_INSTRUMENT)
    if not (qty := _shares(message, tags.LAST_SHARES)):
        raise Refused("It reports a fill, but its LastShares (32) is 0.")
    total_filled = _shares(message, tags.CUM_QTY) if tags.CUM_QTY in message else None
    if message[tags.ORD_STATUS] == codes.REJECTED or (total_filled is not None and total_filled < qty):
        raise Refused("It reports a fill, but its OrdStatus (39) or CumQty (14) denies it.")
    if total_filled is None and not _status_allows_fill(message):
        raise Refused("It has LastShares (32), but no CumQty (14), and its OrdStatus (39) shows no fill.")
    exec_id, price, side = (_required(message, tag) for tag in (tags.EXEC_ID, tags.LAST_PX, tags.SIDE))
    _required(message, tags.SYMBOL)
    if side not in SIDES or error_positions.execution_price(price) is None:
        raise Refused("Side must be 1, 2, 5 or 6, and LastPx a price with at most five decimal places.")
    shard, command = _result(route_id)
    command |= {"filled": qty, "price": price, "returned": 0}
    command |= {"symbol": symbol_of(message)[: engine.limits.MAX_NAME_LENGTH], "side": SIDES[side]}
    if total_filled is not None:
        command["total_filled"] = total_filled
    venue = printable(message.get(tags.LAST_MKT, ""), engine.limits.MAX_NAME_LENGTH)
    return shard, messages.entry(
        command,
        key=f"away{connection}:{route_id}:{exec_id}",
        connection=connection,
        away=messages.AwayExecution(route_id, exec_id, venue),
    )
