"""Blocking accounts, unblocking them, and setting their order limits. Order entry enforces both."""

from engine.commands import Block, SetOrderLimits, Unblock
from engine.events import Cancelled
from engine.matching.sliding import reprice
from engine.orders.returned_shares import accept_returned_shares
from engine.state.book import oldest_first
from engine.state.controls import NO_LIMIT, Controls
from engine.state.off_book import CROSS, ORDER, RETURN, Cycle, QueuedMessage
from engine.state.order_index import key_of
from engine.state.venue import Venue
from engine.values.enums import CancelReason


def block(venue: Venue, command: Block) -> None:
    """Block the accounts and cancel their orders, oldest first. Emits `cancelled` and `cancel_held`.

    Every order goes before any other moves, since a slid order that advances might trade with one.
    """
    accounts = set(command.accounts)
    for account in command.accounts:
        _set_block(venue, account, command.reason)
    for security in venue.securities.values():
        if security.cycle is not None:
            _clear_queue(venue, security.cycle, accounts, command.reason)
    orders = oldest_first([order for order in venue.orders.unordered() if order.account in accounts])
    for order in orders:
        venue.cancel(order, command.reason)
    for symbol in sorted({order.side.security.symbol for order in orders}):
        reprice(venue, venue.securities[symbol])


def unblock(venue: Venue, command: Unblock) -> None:
    for account in command.accounts:
        _set_block(venue, account, None)


def set_order_limits(venue: Venue, command: SetOrderLimits) -> None:
    for account in command.accounts:
        venue.set_controls(
            account, Controls(_held(venue, account).blocked, command.max_qty, command.max_value)
        )


def _set_block(venue: Venue, account: str, reason: CancelReason | None) -> None:
    held = _held(venue, account)
    venue.set_controls(account, Controls(reason, held.max_qty, held.max_value))


def _held(venue: Venue, account: str) -> Controls:
    return venue.controls.get(account) or Controls(None, NO_LIMIT, NO_LIMIT)


def _clear_queue(venue: Venue, cycle: Cycle, accounts: set[str], reason: CancelReason) -> None:
    """Take the accounts' orders, crosses and returned shares off a cycle's FIFO queue.

    Their cancels and replaces stay, because each is still owed an answer.
    """
    kept: list[QueuedMessage] = []
    for message in cycle.fifo:
        if not _is_for(message, accounts):
            kept.append(message)
        elif message.op == CROSS:
            venue.events.append(Cancelled(venue.seq, message.id, message.qty, reason, None))
        elif message.op == RETURN:
            # They rejoin their order now, or its cancellation would report them as still away.
            order = venue.orders.find(message.id, key_of(message.id))
            assert order is not None, "an order lives while it has shares away"
            accept_returned_shares(venue, order, message.qty)
        elif message.op != ORDER:
            kept.append(message)
    cycle.fifo = kept


def _is_for(message: QueuedMessage, accounts: set[str]) -> bool:
    """Whether the message is one of the accounts'. A cross that was saved without its accounts may be."""
    return not message.account or message.account in accounts or message.sell_account in accounts
