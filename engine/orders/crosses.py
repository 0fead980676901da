"""Crosses: one order that buys and sells at one price. It never meets the book, so MTP has no part."""

from engine.commands import Cross
from engine.events import Accepted, Cancelled, Trade
from engine.matching.last_sales import note_trade
from engine.orders import account_checks
from engine.orders.entry import find_open_security, reject_duplicate
from engine.snap_orders.book import enqueue
from engine.state.off_book import CROSS, QueuedMessage
from engine.state.order_index import key_of
from engine.state.security import Security
from engine.state.venue import Venue
from engine.values.enums import CancelReason


def cross(venue: Venue, command: Cross) -> None:
    """Take a cross. Emits `rejected` or `queued`; or `accepted`, then `trade` or `cancelled`."""
    id = command.id
    controlled = [each for each in (command.buy_account, command.sell_account) if each in venue.controls]
    if not all(account_checks.check_not_blocked(venue, account, id) for account in controlled):
        return
    security = find_open_security(venue, command.symbol, id)
    if security is None:
        return
    if venue.orders.find(id, key_of(id)) is not None:
        reject_duplicate(venue, id)
        return
    if not all(account_checks.check_cross(venue, account, command) for account in controlled):
        return
    if security.cycle is not None:
        buyer, seller = command.buy_account, command.sell_account
        message = QueuedMessage(CROSS, venue.seq, id, buyer, command.qty, command.price, command.iso, seller)
        enqueue(venue, security.cycle, message)
        return
    venue.events.append(Accepted(venue.seq, id))
    reason = _reason_to_cancel(security, command)
    if reason is None:
        venue.events.append(Trade(venue.seq, security.symbol, command.price, command.qty, id, id, None))
        note_trade(venue, security, command.price, command.qty, command.iso or security.away_crossed)
    else:
        venue.events.append(Cancelled(venue.seq, id, command.qty, reason, None))


def _reason_to_cancel(security: Security, command: Cross) -> CancelReason | None:
    bids, asks, price = security.bids, security.asks, command.price
    if price > bids.band or -price > asks.band:
        return CancelReason.PRICE_BAND
    if price <= bids.displayed.quoted(1) or -price <= asks.displayed.quoted(1):
        return CancelReason.INSIDE_BOOK
    if (price > bids.away or -price > asks.away) and not (command.iso or security.away_crossed):
        return CancelReason.AWAY_MARKET
    return None
