"""Order entry: new orders, cancels and replaces. Every check comes before the first change.

What can be checked without the venue (sizes, ticks, instructions that clash) the decoder has checked.
"""

from typing import Final

from mypy_extensions import i64

from engine.commands import UNCHANGED, Cancel, NewOrder, Replace
from engine.events import Accepted, Cancelled, Replaced
from engine.matching.loop import execute
from engine.matching.mtp import action_for
from engine.matching.sliding import reprice
from engine.orders import account_checks, held_changes
from engine.snap_orders import entry as snap_entry
from engine.snap_orders import timing
from engine.state.book import Order
from engine.state.instructions import NO_EXPIRY
from engine.state.security import Security
from engine.state.venue import Venue
from engine.values.enums import Action, CancelReason, FokMtp, RejectReason, Session, SnapRole, State
from engine.values.sessions import format_time
from engine.values.signed_prices import UNBOUND, price_of

_MARKET_NOT_OPEN: Final = (
    "Market orders are accepted only in the regular session, once the primary market has opened. "
    "Give a limit price."
)
_FOK_WITH_MTP: Final = (
    "A Fill Or Kill order cannot have Match Trade Prevention, its group's default included. "
    "Give it the MTP code I, or use another time in force."
)
_BY_SIZE_IS_OFF: Final = "mtp must be one of: N, O, B, I. The exchange has not switched on the codes D and S."


def enter(venue: Venue, command: NewOrder) -> None:
    """Take a new order. Emits `rejected`, or `accepted` and whatever matching brings."""
    instructions = command.instructions
    is_controlled = venue.has_controls and command.account in venue.controls
    if (is_controlled or instructions.mtp_by_size) and not _check_allowed(venue, command, is_controlled):
        return
    if instructions.snap_role is None:
        security = find_open_security(venue, command.symbol, command.id)
    else:
        security = _find_snap_security(venue, command)
    if security is None or not _check_instructions(venue, security, command):
        return
    if venue.orders.find(command.id, command.key) is not None:
        reject_duplicate(venue, command.id)
        return
    if is_controlled and not account_checks.check_order(venue, security, command):
        return
    side = security.bids if instructions.buys else security.asks
    order = Order(
        command.id,
        command.key,
        command.account,
        side,
        instructions,
        command.qty,
        command.limit,
        venue.next_order_seq(),
    )
    venue.admit(order)
    if instructions.snap_role is not None or security.cycle is not None:
        snap_entry.receive(venue, order)
        return
    venue.events.append(Accepted(venue.seq, order.id))
    execute(venue, order, i64(UNBOUND) if instructions.iso else side.away)
    if security.needs_repricing:
        reprice(venue, security)


def is_invalid(venue: Venue, command: NewOrder) -> bool:
    """Whether the order has an MTP code that this venue lacks. The decoder cannot know."""
    return command.instructions.mtp_by_size and not venue.mtp_by_size


def cancel(venue: Venue, command: Cancel) -> None:
    """Cancel an order, or some of its shares. Emits `rejected` or `cancelled`."""
    order = _find_order(venue, command.id, command.key, command.account)
    if order is None:
        return
    if order.off_book is not None:
        held_changes.cancel(venue, order, command)
        return
    leaves = order.leaves - command.qty
    if leaves <= 0:
        venue.cancel(order, CancelReason.USER)
    else:
        order.qty -= command.qty
        order.side.resize(order, leaves, min(order.shown, leaves))
        venue.events.append(Cancelled(venue.seq, order.id, command.qty, CancelReason.USER, None))
    if order.side.security.needs_repricing:
        reprice(venue, order.side.security)


def replace(venue: Venue, command: Replace) -> None:
    """Change an order's size or price. It keeps its priority if the price stays and the size is no more.

    Emits `rejected`; `cancelled` if no shares are left; or `replaced` and whatever matching brings.
    """
    is_controlled = venue.has_controls and command.account in venue.controls
    if is_controlled and not account_checks.check_replace(venue, command):
        return
    order = _find_order(venue, command.id, command.key, command.account)
    if order is None:
        return
    if order.off_book is not None:
        held_changes.replace(venue, order, command)
        return
    side = order.side
    qty = order.qty if command.qty == UNCHANGED else command.qty
    price = price_of(order.limit) if command.price == UNCHANGED else command.price
    limit = price if side.buys else -price
    leaves = order.leaves + qty - order.qty
    if leaves <= 0:
        venue.cancel(order, CancelReason.USER)
    else:
        venue.events.append(Replaced(venue.seq, order.id, qty, leaves, price))
        order.qty = qty
        if limit == order.limit and leaves <= order.leaves:
            side.resize(order, leaves, min(order.shown, leaves))
        else:
            side.remove(order)
            order.leaves = leaves
            order.limit = limit
            order.entry_seq = order.queue_seq = venue.next_order_seq()
            execute(venue, order, side.away)
    if side.security.needs_repricing:
        reprice(venue, side.security)


def find_open_security(venue: Venue, symbol: str, id: str) -> Security | None:
    """The security, if it can trade now. Otherwise emits `rejected`."""
    security = venue.find_security(symbol, id)
    if security is None:
        return None
    if venue.clock.session is not Session.CLOSED and security.state is not State.HALTED:
        return security
    if security.ended:
        venue.reject_as_ended(security, id)
    elif venue.clock.session is Session.CLOSED:
        venue.reject(
            RejectReason.CLOSED, "The exchange is closed. Send the order during a trading session.", id
        )
    else:
        venue.reject(RejectReason.HALTED, f"Trading in {symbol} is halted.", id)
    return None


def _find_snap_security(venue: Venue, command: NewOrder) -> Security | None:
    """The security, for an order that executes only in a cycle. An auction-only one can wait out a halt."""
    symbol, id = command.symbol, command.id
    starts = command.instructions.snap_role is SnapRole.START
    if starts or venue.clock.session is Session.CLOSED:
        security = find_open_security(venue, symbol, id)
    else:
        security = venue.find_security(symbol, id)
    if security is None:
        return None
    if security.ended:
        venue.reject_as_ended(security, id)
    elif not security.snap:
        venue.reject(RejectReason.INCOMPATIBLE, f"There are no SNAP auctions in {symbol} today.", id)
    elif not starts and venue.clock.time >= timing.last_start(venue):
        text = "Auction-only orders are accepted until five minutes before the regular session ends."
        venue.reject(RejectReason.CLOSED, text, id)
    else:
        return security
    return None


def reject_duplicate(venue: Venue, id: str) -> None:
    venue.reject(RejectReason.DUPLICATE_ID, f"An open order already has the id {id}.", id)


def _find_order(venue: Venue, id: str, key: i64, account: str) -> Order | None:
    order = venue.orders.find(id, key)
    if order is not None and order.account == account:
        return order
    # Another account's order gets the same answer as none, so that ids cannot be probed.
    venue.reject(RejectReason.UNKNOWN_ORDER, f"Account {account} has no open order {id}.", id)
    return None


def _check_allowed(venue: Venue, command: NewOrder, is_controlled: bool) -> bool:
    """The checks that come before all others: the MTP code, and then any block. Emits `rejected` if not."""
    if is_invalid(venue, command):
        venue.reject(RejectReason.INVALID, _BY_SIZE_IS_OFF, command.id)
        return False
    return not is_controlled or account_checks.check_not_blocked(venue, command.account, command.id)


def _check_instructions(venue: Venue, security: Security, command: NewOrder) -> bool:
    """Whether the time and the venue's options allow the order. Emits `rejected` if not."""
    instructions, clock = command.instructions, venue.clock
    is_market = command.limit == UNBOUND and instructions.peg is None
    if is_market and not (clock.session is Session.REGULAR and security.primary_open):
        venue.reject(RejectReason.MARKET_NOT_OPEN, _MARKET_NOT_OPEN, command.id)
    elif instructions.expires != NO_EXPIRY and instructions.expires <= clock.time:
        text = f"expires must be later than now, which is {format_time(clock.time)[:8]}."
        venue.reject(RejectReason.INVALID, text, command.id)
    elif not instructions.fill_or_kill:
        return True
    elif not venue.fok:
        text = "The exchange has switched Fill Or Kill off. Use another time in force."
        venue.reject(RejectReason.FOK_DISABLED, text, command.id)
    elif instructions.mtp_by_size or (
        venue.fok_mtp is FokMtp.REJECT
        and action_for(venue, command.account, instructions) is not Action.INACTIVE
    ):
        venue.reject(RejectReason.FOK_WITH_MTP, _FOK_WITH_MTP, command.id)
    else:
        return True
    return False
