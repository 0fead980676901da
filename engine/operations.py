"""Running the venue: time, days, groups, securities and halts."""

from engine.book import Security
from engine.commands import DefineSecurity, OpenDay
from engine.events import DayOpened, SessionChanged, Staged, StatusChanged
from engine.groups import Configuration
from engine.sessions import EARLY_START
from engine.terms import CancelReason, RejectReason, Session, State
from engine.venue import Venue


def advance(venue: Venue, time: int) -> None:
    """Move on to a later time, doing in turn whatever falls due on the way."""
    clock = venue.clock
    while clock.due <= time:
        clock.set(clock.day, clock.close, clock.due)
        venue.events.append(SessionChanged(venue.seq, clock.session))
        if clock.session is Session.CLOSED:
            _expire_orders(venue)
    clock.time = time


def open_day(venue: Venue, command: OpenDay) -> None:
    """Emits `rejected`; or the end of the previous day if it was still open, then `day` and `session`."""
    clock = venue.clock
    if clock.has_begun(command.date):
        venue.reject(RejectReason.INTRADAY, f"The day is already {clock.day}. Only a later one can open.")
        return
    if clock.session is not Session.CLOSED:
        venue.events.append(SessionChanged(venue.seq, Session.CLOSED))
        _expire_orders(venue)
    for security in venue.securities.values():
        security.primary_open = False
    clock.set(command.date, command.close, EARLY_START)
    venue.groups.open_day(command.date)
    in_force = venue.groups.in_force
    if in_force is None:
        venue.events.append(DayOpened(venue.seq, command.date, None, None))
    else:
        venue.events.append(DayOpened(venue.seq, command.date, in_force.day, in_force.version))
    venue.events.append(SessionChanged(venue.seq, clock.session))


def stage_groups(venue: Venue, configuration: Configuration) -> None:
    """Emits `rejected` or `staged`."""
    day, version = configuration.day, configuration.version
    if venue.clock.has_begun(day):
        venue.reject(
            RejectReason.INTRADAY,
            f"Groups cannot change for {day}, which has begun. Stage them for a day after {venue.clock.day}.",
        )
        return
    held = venue.groups.stage(configuration)
    if held > version:
        venue.reject(RejectReason.STALE, f"Version {held} is staged for {day}; version {version} is older.")
    else:
        venue.events.append(Staged(venue.seq, day, version))


def define_security(venue: Venue, command: DefineSecurity) -> None:
    security = venue.securities.get(command.symbol)
    if security is None:
        venue.securities[command.symbol] = Security(command.symbol, command.round_lot, command.listed)
    else:
        security.round_lot = command.round_lot
        security.listed = command.listed


def set_state(venue: Venue, security: Security, state: State) -> None:
    """Emits `status` on a change; a halt then cancels the resting orders."""
    if security.state is state:
        return
    security.state = state
    venue.events.append(StatusChanged(venue.seq, security.symbol, state))
    if state is State.HALTED:
        venue.cancel_all(security, CancelReason.HALT)


def _expire_orders(venue: Venue) -> None:
    # No order outlives its day, which is why an order can hold on to its group.
    for security in venue.securities.values():
        venue.cancel_all(security, CancelReason.EXPIRED)
