"""Running the venue: time, days, groups, securities, rules and cancellation by the exchange."""

from mypy_extensions import i64

from engine.commands import DefineSecurity, MassCancel, OpenDay, SetRules
from engine.events import DayOpened, SessionChanged, Staged
from engine.handlers import listings, market_data, route_results
from engine.matching import trading_status
from engine.matching.sliding import reprice
from engine.snap_cycle import auction
from engine.snap_cycle import review as snap_review
from engine.snap_cycle.transition import abort_if_under_way
from engine.snap_orders.book import orders_in
from engine.state.book import oldest_first
from engine.state.mtp_groups import GroupSet
from engine.state.order_index import key_of
from engine.state.security import Security
from engine.state.venue import Venue
from engine.values.enums import CancelReason, Outcome, Place, RejectReason, Session, State
from engine.values.sessions import EARLY_START


def advance(venue: Venue, time: i64) -> None:
    """Move on to a later time, doing in turn whatever falls due on the way."""
    while venue.next_due() <= time:
        _run_due(venue, venue.next_due())
    venue.clock.time = time


def _run_due(venue: Venue, time: i64) -> None:
    """Do all that falls due at `time`.

    Orders expire and the session changes before anything moves, so nothing trades past its time.
    """
    clock = venue.clock
    clock.time = time
    touched: dict[str, Security] = {}
    due = [venue.orders.find(id, key_of(id)) for id in venue.expiries.due_at(time)]
    for order in oldest_first([order for order in due if order is not None]):
        venue.cancel(order, CancelReason.EXPIRED)
        touched[order.side.security.symbol] = order.side.security
    if clock.due == time:
        clock.set(clock.day, clock.close, time)
        venue.events.append(SessionChanged(venue.seq, clock.session))
        touched = venue.securities
        if clock.session is Session.LATE:
            for security in touched.values():
                market_data.lapse_bands(security)
                for order in orders_in(security, Place.AOO_QUEUE):
                    venue.cancel(order, CancelReason.EXPIRED)
        elif clock.session is Session.CLOSED:
            _expire_orders(venue)
    for security in touched.values():
        reprice(venue, security)
    for symbol in venue.timers.due_at(time):
        security = venue.securities[symbol]
        trading_status.on_timer(venue, security)
        if security.state is State.HALTED:
            abort_if_under_way(venue, security, Outcome.HALTED)
    for symbol in venue.cycles.due_at(time):
        auction.on_timer(venue, venue.securities[symbol])
    if venue.review_due == time:
        snap_review.review(venue)


def halt(venue: Venue, security: Security) -> None:
    trading_status.halt(venue, security)
    abort_if_under_way(venue, security, Outcome.HALTED)


def pause(venue: Venue, security: Security) -> None:
    trading_status.pause(venue, security)
    if security.paused:
        abort_if_under_way(venue, security, Outcome.HALTED)


def open_day(venue: Venue, command: OpenDay) -> None:
    """Start a trading day, and put its MTP groups in force.

    Emits `rejected`; or the end of the previous day if it was still open, then `day` and `session`.
    """
    clock = venue.clock
    if clock.has_begun(command.date):
        venue.reject(RejectReason.INTRADAY, f"The day is already {clock.day}. Only a later one can open.")
        return
    if clock.session is not Session.CLOSED:
        venue.events.append(SessionChanged(venue.seq, Session.CLOSED))
        clock.session = Session.CLOSED
        _expire_orders(venue)
    route_results.release_all(venue)
    venue.last_route = 0
    clock.set(command.date, command.close, EARLY_START)
    snap_review.schedule(venue)
    for security in venue.securities.values():
        market_data.forget_day(security)
        listings.follow_last_day(venue, security)
        if security.paused:
            trading_status.resume(venue, security)
        reprice(venue, security)
    venue.may_be_unopened = dict(venue.securities)
    venue.groups.open_day(command.date)
    in_force = venue.groups.in_force
    if in_force is None:
        venue.events.append(DayOpened(venue.seq, command.date, None, None))
    else:
        venue.events.append(DayOpened(venue.seq, command.date, in_force.day, in_force.version))
    venue.events.append(SessionChanged(venue.seq, clock.session))


def stage_groups(venue: Venue, group_set: GroupSet) -> None:
    """Keep a later day's MTP groups until it opens. Emits `rejected` or `staged`."""
    day, version = group_set.day, group_set.version
    if venue.clock.has_begun(day):
        venue.reject(
            RejectReason.INTRADAY,
            f"Groups cannot change for {day}, which has begun. Stage them for a day after {venue.clock.day}.",
        )
        return
    held = venue.groups.stage(group_set)
    if held > version:
        venue.reject(RejectReason.STALE, f"Version {held} is staged for {day}; version {version} is older.")
    else:
        venue.events.append(Staged(venue.seq, day, version))


def define_security(venue: Venue, command: DefineSecurity) -> None:
    """Add a security, or change its settings."""
    security = venue.securities.get(command.symbol)
    if security is None:
        security = Security(command.symbol, command.round_lot, command.listed)
        venue.securities[security.symbol] = security
    venue.may_be_unopened[security.symbol] = security
    security.round_lot = command.round_lot
    security.listed = command.listed
    security.last_trading_day = command.last_trading_day
    listings.follow_last_day(venue, security)
    security.snap, security.snap_size, security.aoo_size = command.snap, command.snap_size, command.aoo_size
    if security.snap:
        venue.snap_securities[security.symbol] = security
    else:
        venue.snap_securities.pop(security.symbol, None)
    snap_review.schedule(venue)
    reprice(venue, security)  # the round lot decides our quote
    trading_status.set_timer(venue, security)
    advance(venue, venue.clock.time)  # once listed, it may be due a pause already


def set_rules(venue: Venue, command: SetRules) -> None:
    if command.fok is not None:
        venue.fok = command.fok
    if command.fok_mtp is not None:
        venue.fok_mtp = command.fok_mtp
    if command.mtp_by_size is not None:
        venue.mtp_by_size = command.mtp_by_size
    if command.routing is not None:
        venue.routing = command.routing
    if command.broker_up is not None:
        venue.broker_up = command.broker_up
    if command.seed is not None:
        venue.seed = command.seed
    if command.review_seconds is not None:
        venue.review_seconds = command.review_seconds
    if command.revision is not None:
        venue.revision = command.revision
    if command.next_route is not None:
        venue.last_route = max(venue.last_route, command.next_route - 1)
    snap_review.schedule(venue)


def mass_cancel(venue: Venue, command: MassCancel) -> None:
    """Cancel orders for the exchange, by security, by account, or all of them.

    Emits `rejected`, or `cancelled` for each order. A security's orders all go before any other moves.
    """
    if command.symbol is None:
        securities = _active(venue)
    else:
        named = venue.find_security(command.symbol, None)
        securities = [] if named is None else [named]
    for security in securities:
        for order in security.orders() + security.orders_off_book():
            if command.account is None or order.account == command.account:
                venue.cancel(order, CancelReason.EXCHANGE)
        reprice(venue, security)


def _active(venue: Venue) -> list[Security]:
    """The securities that have live orders or may need repricing, in the order in which they were added."""
    symbols = {order.side.security.symbol for order in venue.orders.unordered()}
    return [
        security
        for security in venue.securities.values()
        if security.needs_repricing or security.symbol in symbols
    ]


def _expire_orders(venue: Venue) -> None:
    for security in venue.securities.values():
        for order in security.orders() + security.orders_off_book():
            venue.cancel(order, CancelReason.EXPIRED)
        abort_if_under_way(venue, security, Outcome.CLOSED)
