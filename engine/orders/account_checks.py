"""Checks of an order against its account's block and order limits. Each emits `rejected` if it fails.

They are only for an account in `Venue.controls`. The caller asks that first, to spare other orders a call.
"""

from mypy_extensions import i64

from engine.commands import UNCHANGED, Cross, NewOrder, Replace
from engine.orders import valuation
from engine.state.book import Order
from engine.state.controls import NO_LIMIT, Controls
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue
from engine.values.enums import CancelReason, RejectReason
from engine.values.prices import format_price


def check_not_blocked(venue: Venue, account: str, id: str) -> bool:
    controls = venue.controls[account]
    if controls.blocked is None:
        return True
    how = (
        "stopped by a kill switch"
        if controls.blocked is CancelReason.KILL_SWITCH
        else "blocked by the exchange"
    )
    venue.reject(RejectReason.BLOCKED, f"Account {account} is {how}.", id)
    return False


def check_order(venue: Venue, security: Security, command: NewOrder) -> bool:
    """Whether a new order is within the limits."""
    instructions = command.instructions
    side = security.bids if instructions.buys else security.asks
    draft = Order(command.id, command.key, command.account, side, instructions, command.qty, command.limit, 0)
    return _check_draft(venue, draft)


def check_replace(venue: Venue, command: Replace) -> bool:
    """Whether the account may replace the order. One that only takes shares off is never over a limit."""
    if not check_not_blocked(venue, command.account, command.id):
        return False
    order = venue.orders.find(command.id, command.key)
    if order is None or order.account != command.account:
        return True  # it is refused as an unknown order
    total, open_shares, off_book = order.qty, order.leaves, order.off_book
    if off_book is not None:
        if off_book.cancelled is not None:
            return True  # and so is this
        total -= off_book.pending_cancel
        open_shares += off_book.away
    side = order.side
    qty = total if command.qty == UNCHANGED else command.qty
    limit = order.limit if command.price == UNCHANGED else command.price if side.buys else -command.price
    if qty <= order.qty - open_shares or (qty < total and limit == order.limit):
        return True
    draft = Order(order.id, order.key, order.account, side, order.instructions, qty, limit, 0)
    return _check_draft(venue, draft)


def check_cross(venue: Venue, account: str, command: Cross) -> bool:
    """Whether a cross is within the limits of one of its accounts."""
    controls = venue.controls[account]
    if not _check_qty(venue, controls, account, command.id, command.qty):
        return False
    if _is_within_value(controls, command.qty, command.price):
        return True
    _reject_value(venue, controls, account, command.id, _worth(command.qty, command.price))
    return False


def _check_draft(venue: Venue, draft: Order) -> bool:
    """Check an order that exists only on paper."""
    controls = venue.controls[draft.account]
    if not _check_qty(venue, controls, draft.account, draft.id, draft.qty):
        return False
    if controls.max_value == NO_LIMIT:
        return True
    price = valuation.price_for(venue, draft)
    if price == NO_PRICE:
        finding = "This order cannot be valued, as there is no quote or last sale. It needs a limit price."
    elif _is_within_value(controls, draft.qty, price):
        return True
    else:
        finding = _worth(draft.qty, price)
    _reject_value(venue, controls, draft.account, draft.id, finding)
    return False


def _check_qty(venue: Venue, controls: Controls, account: str, id: str, qty: i64) -> bool:
    if controls.max_qty == NO_LIMIT or qty <= controls.max_qty:
        return True
    text = f"This order is for {qty:,} shares. The limit for account {account} is {controls.max_qty:,}."
    venue.reject(RejectReason.MAX_QTY, text, id)
    return False


def _is_within_value(controls: Controls, qty: i64, price: i64) -> bool:
    # It divides, because the product of the largest size and price does not fit 64 bits.
    return controls.max_value == NO_LIMIT or price <= controls.max_value // qty


def _reject_value(venue: Venue, controls: Controls, account: str, id: str, finding: str) -> None:
    text = f"{finding} The limit for account {account} is {_dollars(controls.max_value)}."
    venue.reject(RejectReason.MAX_VALUE, text, id)


def _worth(qty: int, price: int) -> str:
    return f"This order is worth {_dollars(qty * price)}, at {_dollars(price)} a share."


def _dollars(units: int) -> str:
    whole, fraction = format_price(units).split(".")
    return f"${int(whole):,}.{fraction}"
