"""The bodies of what a firm is sent about its orders: execution reports and rejects."""

import engine
from core import limits
from gateway.fix import codes, tags
from gateway.fix.framing import Message, field, fields, text_field
from gateway.messages import exec_ids, inbound
from gateway.messages.fix_order import FixOrder
from market import events, labels

# OrdRejReason (103) and CxlRejReason (102), by the engine's or the gateway's word for a refusal.
ORDER_REJECT_REASONS = {
    "unknown_symbol": "1",
    "closed": "2",
    "bad_qty": "3",
    "max_qty": "3",
    "max_value": "3",
    "unknown_order": "5",
    "duplicate": "6",
    "stale": "8",
}
OTHER_ORDER_REJECT_REASON = "0"
CANCEL_REJECT_REASONS = {"too_late": "0", "unknown_order": "1", "pending": "3"}
OTHER_CANCEL_REJECT_REASON = "2"

NO_ORDER = "NONE"  # the OrderID of one that the engine never took
SIDE_CODES = {word: code for code, word in inbound.SIDES.items()}
TIME_IN_FORCE_CODES = {word: code for code, word in inbound.TIMES_IN_FORCE.items()}
PEG_CODES = {word: code for code, word in inbound.PEGS.items()}
CAPACITY_CODES = {word: code for code, word in inbound.CAPACITIES.items()}


def last_fill(qty: int, price: str) -> str:
    return fields({tags.LAST_SHARES: qty, tags.LAST_PX: price})


# Fields that end a report, by what it is about.
NO_FILL = last_fill(0, "0")
QUEUED = NO_FILL + text_field("Queued until the SNAP auction ends.")
CHANGED_ELSEWHERE = NO_FILL + field(tags.EXEC_RESTATEMENT_REASON, codes.VERBAL_CHANGE)
_PARTIAL_DECLINE = field(tags.EXEC_RESTATEMENT_REASON, codes.PARTIAL_DECLINE)
_RETURNED_AND_CUT = (
    NO_FILL
    + _PARTIAL_DECLINE
    + text_field("Shares have returned from another market, and are taken off as was asked.")
)


def execution(
    order: FixOrder, exec_id: str, exec_type: str, at: str, more: str = NO_FILL, status: str = ""
) -> str:
    """An ExecutionReport of the order as it stands. `more` follows the fields that every report has."""
    terms = order.terms
    symbol, suffix = order.symbol_parts or (terms["symbol"], None)
    peg = terms.get("peg")
    common = {
        tags.ORDER_ID: order.id,
        tags.CL_ORD_ID: order.client_id or None,  # a replayed order has none
        tags.EXEC_ID: exec_id,
        tags.EXEC_TRANS_TYPE: _transaction_type(exec_id),
        tags.EXEC_TYPE: exec_type,
        tags.ORD_STATUS: order.pending_status() or status or order.status,
        tags.ACCOUNT: terms["account"],
        tags.SYMBOL: symbol,
        tags.SYMBOL_SFX: suffix,
        tags.SIDE: SIDE_CODES[terms["side"]],
        tags.ORDER_QTY: order.qty,
        tags.ORD_TYPE: inbound.PEGGED if peg else inbound.LIMIT if order.price else inbound.MARKET,
        tags.PRICE: _price(order.price),
        tags.EXEC_INST: PEG_CODES[peg] if peg else None,
        tags.PEG_DIFFERENCE: terms.get("peg_offset") if peg else None,
        tags.TIME_IN_FORCE: TIME_IN_FORCE_CODES[terms.get("tif", "day")],
        tags.EXPIRE_TIME: order.expire_time,
        tags.RULE_80A: CAPACITY_CODES[terms.get("capacity", "principal")],
        tags.LEAVES_QTY: order.leaves,
        tags.CUM_QTY: order.filled,
        tags.AVG_PX: order.average_price(),
        tags.TRANSACT_TIME: at,
    }
    return fields(common) + more


def _price(units: int | None) -> str | None:
    return engine.format_price(units) if units else None


def _transaction_type(exec_id: str) -> str:
    return codes.TRANSACTION_STATUS if exec_id == exec_ids.STATUS else codes.TRANSACTION_NEW


def status(order: FixOrder, at: str) -> str:
    """The answer to an OrderStatusRequest."""
    return execution(order, exec_ids.STATUS, order.ord_status(), at)


def own_tags(order: FixOrder) -> str:
    """The venue's own fields, with a slid order's prices. Only a connection that opts in is sent them."""
    return slid_prices(_price(order.working), _price(order.display)) if order.working and order.leaves else ""


def slid_prices(working: str | None, display: str | None) -> str:
    return fields({tags.WORKING_PRICE: working, tags.DISPLAY_PRICE: display})


def repricing(event: events.Repriced) -> str:
    """The last fields of the report that an order has slid."""
    shows = f" and shows at {event.display}" if event.display else ""
    text = text_field(f"Works at {event.working}{shows}.")
    return NO_FILL + field(tags.EXEC_RESTATEMENT_REASON, codes.REPRICING) + text


def cancellation(event: events.Cancellation, prevented: events.Prevented | None, why: str) -> str:
    """The last fields of the report of a cancel that the firm did not ask for. MTP's show the trade."""
    if event.reason == "mtp" and prevented:
        return _prevention(event, prevented)
    return NO_FILL + text_field(f"{event.reason}: {why or labels.why_cancelled(event.reason, event.cause)}")


def part_cancellation(event: events.Cancelled, prevented: events.Prevented | None) -> str:
    """The last fields of the restatement of an order that has lost some shares, and lives on."""
    if event.reason == "mtp" and prevented:
        decrement = f" The order is decremented by {event.qty} shares."
        return _prevention(event, prevented, decrement) + _PARTIAL_DECLINE
    return _RETURNED_AND_CUT


def _prevention(event: events.Cancellation, prevented: events.Prevented, more: str = "") -> str:
    qty, price = prevented.qty, prevented.price
    text = f"MTP: Match Trade Prevention stopped a trade of {qty} at {price} with order {event.contra}.{more}"
    return last_fill(qty, price) + field(tags.SECONDARY_ORDER_ID, event.contra) + text_field(text)


def refused_order(
    message: Message,
    exec_id: str,
    reason: str,
    text: str,
    at: str,
    known: FixOrder | None,
    *,
    joins_suffix: bool,
) -> str:
    """The report of an order that the gateway itself rejects, or of a status request for an unknown one.

    `known` is the order that already has the ClOrdID. The report then shows that order's state.
    """
    body = {
        tags.ORDER_ID: known.id if known else NO_ORDER,
        tags.ORD_STATUS: known.ord_status() if known else codes.REJECTED,
        tags.LEAVES_QTY: known.leaves if known else 0,
        tags.CUM_QTY: known.filled if known else 0,
        tags.AVG_PX: known.average_price() if known else 0,
        **{tag: message.get(tag) for tag in (tags.CL_ORD_ID, tags.ACCOUNT, tags.SYMBOL)},
        tags.SYMBOL_SFX: None if joins_suffix else message.get(tags.SYMBOL_SFX),
        **{tag: message.get(tag) for tag in (tags.SIDE, tags.ORDER_QTY, tags.PRICE)},
        tags.EXEC_ID: exec_id,
        tags.EXEC_TRANS_TYPE: _transaction_type(exec_id),
        tags.EXEC_TYPE: codes.REJECTED,
    }
    return fields(body) + rejection(reason, text) + field(tags.TRANSACT_TIME, at)


def rejection(reason: str, text: str) -> str:
    """The fields that say why an order was rejected."""
    code = ORDER_REJECT_REASONS.get(reason, OTHER_ORDER_REJECT_REASON)
    return NO_FILL + field(tags.ORD_REJ_REASON, code) + text_field(f"{reason}: {text}")


def refused_change(
    client_id: str, amends: str, is_replace: bool, reason: str, text: str, order: FixOrder | None
) -> str:
    """An OrderCancelReject, for a cancel or replace of the order whose ClOrdID is `amends`."""
    if reason == "blocked" and order and not order.leaves:
        reason = "unknown_order"  # the block itself has ended the order
    if reason == "unknown_order" and order and order.cancel_held and order.leaves:
        reason, text = "pending", "The order is already cancelled, but for shares at another market."
    elif reason == "unknown_order" and order and order.status != codes.REJECTED:
        reason, text = "too_late", "The order is no longer open."
    body = {
        tags.ORDER_ID: order.id if order else NO_ORDER,
        tags.CL_ORD_ID: client_id,
        tags.ORIG_CL_ORD_ID: amends,
        tags.ORD_STATUS: order.ord_status() if order else codes.REJECTED,
        tags.CXL_REJ_RESPONSE_TO: codes.TO_REPLACE if is_replace else codes.TO_CANCEL,
        tags.CXL_REJ_REASON: CANCEL_REJECT_REASONS.get(reason, OTHER_CANCEL_REJECT_REASON),
    }
    return fields(body) + text_field(f"{reason}: {text}")


def business_reject(message: Message, reason: str, text: str, client_id: str | None = None) -> str:
    """A BusinessMessageReject of the message, which names its ClOrdID if that is given."""
    body = {
        tags.REF_SEQ_NUM: int(message[tags.MSG_SEQ_NUM]),
        tags.REF_MSG_TYPE: message.quotable_type(),
        tags.BUSINESS_REJECT_REF_ID: client_id and client_id[: limits.MAX_ORDER_ID_LENGTH],
        tags.BUSINESS_REJECT_REASON: reason,
    }
    return fields(body) + text_field(text)


def unsupported(message: Message, types: str = "D, F, G and H") -> str:
    """A BusinessMessageReject of a message whose type is not among `types`."""
    text = f"The gateway takes only message types {types}."
    return business_reject(message, codes.UNSUPPORTED_MESSAGE_TYPE, text)
