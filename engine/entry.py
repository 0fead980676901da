"""Order entry: new orders, cancels and replaces. Every check comes before the first change."""

from typing import Final

from engine.book import MARKET, MAX_QTY, Order, Security
from engine.commands import Cancel, NewOrder, Replace
from engine.events import Accepted, Cancelled, Replaced
from engine.matching import execute
from engine.mtp import action_for
from engine.prices import MAX_PRICE, format_price, is_valid_price, tick_at
from engine.terms import CancelReason, RejectReason, Session, State, TimeInForce
from engine.venue import Venue

_BAD_QTY: Final = f"The quantity must be from 1 to {MAX_QTY:,} shares."


def enter(venue: Venue, command: NewOrder) -> None:
    """Emits `rejected`, or `accepted` and whatever matching brings."""
    security = find_security(venue, command.symbol, command.id)
    if security is None or not _check_terms(venue, command.id, command.qty, command.price):
        return
    if not _check_admission(venue, security, command):
        return
    price = command.price
    group = venue.groups.group_of(command.account)
    order = Order(
        command.id,
        command.account,
        security,
        command.side,
        command.qty,
        MARKET if price is None else price,
        command.capacity,
        group,
        action_for(group, command.mtp),
        command.sublevel,
        venue.seq,
    )
    venue.orders[order.id] = order
    venue.events.append(Accepted(venue.seq, order.id))
    execute(venue, order, price is not None and command.tif is TimeInForce.DAY)


def cancel(venue: Venue, command: Cancel) -> None:
    """Emits `rejected` or `cancelled`."""
    order = _find_order(venue, command.id, command.account)
    qty = command.qty
    if order is None or not _check_terms(venue, command.id, qty, None):
        return
    if qty is None or qty >= order.leaves:
        venue.cancel(order, CancelReason.USER)
    else:
        order.qty -= qty
        order.ladder.reduce(order, qty)
        venue.events.append(Cancelled(venue.seq, order.id, qty, CancelReason.USER, None))


def replace(venue: Venue, command: Replace) -> None:
    """Emits `rejected`; `cancelled` if no shares are left; or `replaced` and whatever matching brings."""
    order = _find_order(venue, command.id, command.account)
    if order is None or not _check_terms(venue, command.id, command.qty, command.price):
        return
    qty = order.qty if command.qty is None else command.qty
    limit = order.limit if command.price is None else command.price
    leaves = order.leaves + qty - order.qty
    if leaves <= 0:
        venue.cancel(order, CancelReason.USER)
        return
    venue.events.append(Replaced(venue.seq, order.id, qty, leaves, limit))
    order.qty = qty
    if limit == order.limit and leaves <= order.leaves:
        order.ladder.reduce(order, order.leaves - leaves)
        return
    order.ladder.remove(order)
    order.leaves = leaves
    order.limit = limit
    order.seq = venue.seq
    execute(venue, order, True)


def find_security(venue: Venue, symbol: str, id: str | None) -> Security | None:
    """Emits `rejected` if there is none."""
    security = venue.securities.get(symbol)
    if security is None:
        venue.reject(RejectReason.UNKNOWN_SYMBOL, f"{symbol} is not traded here.", id)
    return security


def _find_order(venue: Venue, id: str, account: str) -> Order | None:
    order = venue.orders.get(id)
    if order is not None and order.account == account:
        return order
    # Another account's order gets the same answer as none, so that ids cannot be probed.
    venue.reject(RejectReason.UNKNOWN_ORDER, f"Account {account} has no open order {id}.", id)
    return None


def _check_terms(venue: Venue, id: str, qty: int | None, price: int | None) -> bool:
    if qty is not None and not 1 <= qty <= MAX_QTY:
        venue.reject(RejectReason.BAD_QTY, _BAD_QTY, id)
        return False
    if price is not None and not is_valid_price(price):
        venue.reject(RejectReason.BAD_PRICE, _price_fault(price), id)
        return False
    return True


def _price_fault(price: int) -> str:
    if 0 < price <= MAX_PRICE:
        return f"The price {format_price(price)} is not a multiple of ${format_price(tick_at(price))}."
    return "The price must be above zero and at most $9,999,999.99."


def _check_admission(venue: Venue, security: Security, command: NewOrder) -> bool:
    session = venue.clock.session
    if command.id in venue.orders:
        reason, text = RejectReason.DUPLICATE_ID, f"An open order already has the id {command.id}."
    elif session is Session.CLOSED:
        reason, text = RejectReason.CLOSED, "The exchange is closed. Send the order during a trading session."
    elif security.state is State.HALTED:
        reason, text = RejectReason.HALTED, f"Trading in {security.symbol} is halted."
    elif command.tif is TimeInForce.FOK:
        reason, text = RejectReason.FOK_DISABLED, "Fill Or Kill is not supported. Use day or ioc."
    elif command.price is None and not (session is Session.REGULAR and security.primary_open):
        reason = RejectReason.MARKET_NOT_OPEN
        text = (
            "Market orders are accepted only in the regular session, once the primary market has opened. "
            "Give a limit price."
        )
    else:
        return True
    venue.reject(reason, text, command.id)
    return False
