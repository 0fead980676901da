"""A security's trading state: limit and straddle states, pauses and halts."""

from typing import Final

from mypy_extensions import i64

from engine.events import StatusChanged
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue, off_book_of
from engine.values.enums import CancelReason, Place, RejectReason, State
from engine.values.limits import PAUSE_MINUTES
from engine.values.sessions import MINUTE, NEVER, QUIET_TIME, SECOND
from engine.values.signed_prices import NOTHING

MAX_LIMIT_STATE_TIME: Final = 15 * SECOND
PAUSE_LENGTH: Final = PAUSE_MINUTES * MINUTE


def update_state(venue: Venue, security: Security) -> None:
    """Follow the quotes and bands into or out of a limit or straddle state. Only `resume` ends a halt."""
    if security.state is not State.HALTED:
        _enter(venue, security, _state_by_quotes(security))


def halt(venue: Venue, security: Security) -> None:
    """Stop trading and cancel the resting orders. It lasts until `resume`, even if a pause was under way."""
    _stop_trading(venue, security, False)


def pause(venue: Venue, security: Security) -> None:
    """Declare the five-minute pause, as a primary market may in a straddle state. Emits `rejected` if not."""
    if not security.listed:
        text = f"{security.symbol} is not listed here, so only its primary market can declare a pause."
    elif security.state is not State.STRADDLE:
        text = f"A pause can be declared only in a straddle state, and {security.symbol} is not in one."
    else:
        _stop_trading(venue, security, True)
        return
    venue.reject(RejectReason.INCOMPATIBLE, text)


def resume(venue: Venue, security: Security) -> None:
    """End a halt or a pause."""
    security.paused = False
    if security.state is State.HALTED:
        security.awaits_primary = True
        security.snap_from = max(security.snap_from, venue.clock.time + QUIET_TIME)
    _enter(venue, security, _state_by_quotes(security))


def on_timer(venue: Venue, security: Security) -> None:
    """Start a pause, because a limit state has lasted long enough; or end one that is over."""
    if security.paused:
        resume(venue, security)
    else:
        _stop_trading(venue, security, True)


def set_timer(venue: Venue, security: Security) -> None:
    """Schedule the end of a pause, or the pause that a limit state leads to. It replaces any timer."""
    due: i64 = NEVER
    if security.paused:
        due = security.since + PAUSE_LENGTH
    elif security.state is State.LIMIT and security.listed:
        due = max(security.since + MAX_LIMIT_STATE_TIME, venue.clock.time)
    if security.due < NEVER:
        venue.timers.remove(security.due, security.symbol)
    security.due = due
    if due < NEVER:
        venue.timers.add(due, security.symbol)


def _stop_trading(venue: Venue, security: Security, paused: bool) -> None:
    security.paused = paused
    _enter(venue, security, State.HALTED)
    set_timer(venue, security)
    for order in security.orders():
        venue.cancel(order, CancelReason.HALT)
    for order in security.orders_off_book():  # a cycle under way sees to the rest as it aborts
        place = off_book_of(order).place
        if place is Place.OPEN_TRADING or (
            order.instructions.cancel_on_halt and place is not Place.FIFO_QUEUE
        ):
            venue.cancel(order, CancelReason.HALT)


def _enter(venue: Venue, security: Security, state: State) -> None:
    if state is not security.state:
        security.state = state
        security.since = venue.clock.time
        set_timer(venue, security)
        if not security.in_auction:
            venue.events.append(StatusChanged(venue.seq, security.symbol, state))


def _state_by_quotes(security: Security) -> State:
    if security.upper == NO_PRICE:
        return State.OPEN
    bid, offer = security.national_best(security.bids), security.national_best(security.asks)
    if bid == security.upper or -offer == security.lower:
        return State.LIMIT
    if (bid != NOTHING and bid < security.lower) or (offer != NOTHING and -offer > security.upper):
        return State.STRADDLE
    return State.OPEN
