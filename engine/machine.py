"""The engine itself: it numbers each command, moves time, and hands the command to its rule."""

from __future__ import annotations

from typing import Any, final

from engine import commands, queries, snapshot
from engine.commands import Cancel, Command, NewOrder, Replace
from engine.events import Event
from engine.handlers import controls, market_data, operations, route_results
from engine.matching import last_sales, trading_status
from engine.orders import crosses, entry
from engine.state.venue import Venue
from engine.values.revisions import FIRST_REVISION, REVISION
from engine.values.sessions import NEVER


@final
class Engine:
    """A venue's books and rules, driven by `apply`.

    The same commands always give the same events. One thread at a time may use an engine.
    """

    def __init__(self, revision: int = REVISION) -> None:
        """An empty engine. Give an earlier `revision` of the rules only to replay what ran under it."""
        self._venue = Venue(revision)
        if not FIRST_REVISION <= revision <= REVISION:
            raise ValueError(f"The revision must be from {FIRST_REVISION} to {REVISION}.")

    def __del__(self) -> None:
        # The cycle collector cannot free resting orders: see engine/state/book.py.
        for order in self._venue.orders.unordered():
            if order.level is not None:
                order.side.remove(order)
        for security in self._venue.securities.values():
            security.off_book_by_id.clear()

    @property
    def revision(self) -> int:
        """The revision of the rules that it is running."""
        return self._venue.revision

    def apply(self, command: Command) -> list[Event]:
        """Carry out one command from `decode`, and return the events that it caused."""
        venue = self._venue
        events: list[Event] = []
        venue.events = events
        venue.seq += 1
        if command.at > venue.clock.time and not _is_invalid(venue, command):
            operations.advance(venue, command.at)
        if isinstance(command, NewOrder):
            entry.enter(venue, command)
        elif isinstance(command, Replace):
            entry.replace(venue, command)
        elif isinstance(command, Cancel):
            entry.cancel(venue, command)
        else:
            _apply_other(venue, command)
        return events

    def depth(self, symbol: str, levels: int) -> dict[str, Any] | None:
        """Displayed shares at the best `levels` prices of each side, or None for an unknown symbol."""
        security = self._venue.securities.get(symbol)
        return None if security is None else queries.depth(security, levels)

    def levels(self, symbol: str, levels: int, orders: int) -> dict[str, Any] | None:
        """For the exchange's eyes: all shares by working price, and each level's first `orders`."""
        venue = self._venue
        security = venue.securities.get(symbol)
        if security is None:
            return None
        return {
            "bids": queries.levels(venue, security.bids, levels, orders),
            "asks": queries.levels(venue, security.asks, levels, orders),
        }

    def status(self, symbol: str) -> dict[str, Any] | None:
        """The security's state, settings and market data, or None for an unknown symbol."""
        security = self._venue.securities.get(symbol)
        return None if security is None else queries.status(security)

    def is_paused(self, symbol: str) -> bool:
        """Whether the security's `halted` state is a pause, which ends by itself."""
        security = self._venue.securities.get(symbol)
        return security is not None and security.paused

    def snap(self, symbol: str) -> dict[str, Any] | None:
        """When an auction may start and, for the exchange's eyes, the one under way. None with no SNAP."""
        security = self._venue.securities.get(symbol)
        return None if security is None else queries.snap(self._venue, security)

    def summary(self, securities: bool = True) -> dict[str, Any]:
        """The day, time, session, groups and securities, ready for JSON."""
        return queries.summary(self._venue, securities)

    def settings(self) -> dict[str, tuple[int, bool, bool, str | None]]:
        """Each security's `round_lot`, `listed`, `snap` and `last_trading_day`. Quicker than `summary`."""
        return {
            symbol: (each.round_lot, each.listed, each.snap, each.last_trading_day)
            for symbol, each in self._venue.securities.items()
        }

    def blocked(self) -> dict[str, str]:
        """Each blocked account, with its reason: `kill_switch` or `exchange`."""
        return queries.blocked(self._venue)

    def order_limits(self) -> dict[str, tuple[int | None, int | None]]:
        """Each limited account's most shares in one order, and its most value in units of $0.00001."""
        return queries.order_limits(self._venue)

    def count_securities(self) -> int:
        return len(self._venue.securities)

    def count_unopened(self) -> int:
        """How many securities `primary_open_all` would open."""
        return len(market_data.unopened(self._venue))

    def open_orders(self) -> dict[str, int]:
        """The shares that are left of each open order, by id. Those at other markets count."""
        return {
            order.id: order.leaves + (0 if order.off_book is None else order.off_book.away)
            for order in self._venue.orders.unordered()
        }

    def next_due(self) -> int | None:
        """When a `tick` would next make something happen, in nanoseconds after midnight."""
        due = self._venue.next_due()
        return None if due == NEVER else due

    def save(self) -> bytes:
        """The whole state, for `restore`. Equal states give equal bytes."""
        return snapshot.save(self._venue)

    @staticmethod
    def restore(data: bytes, revision: int = REVISION) -> Engine:
        """Carry on from `save`. Raises ValueError if the data is damaged or of an unknown format.

        A state keeps its revision of the rules. One saved before they were numbered takes `revision`.
        """
        engine = Engine(revision)
        engine._venue = snapshot.restore(data, revision)
        return engine


def _is_invalid(venue: Venue, command: Command) -> bool:
    """Whether it is an order that the decoder let through but is `invalid` here, and so moves no time."""
    return isinstance(command, NewOrder) and entry.is_invalid(venue, command)


def _apply_other(venue: Venue, command: Command) -> None:
    if isinstance(command, commands.SecurityCommand):
        _apply_to_security(venue, command)
    elif isinstance(command, commands.Cross):
        crosses.cross(venue, command)
    elif isinstance(command, commands.RouteResult):
        route_results.take_result(venue, command)
    elif isinstance(command, commands.Release):
        route_results.release(venue, command)
    elif isinstance(command, commands.MassCancel):
        operations.mass_cancel(venue, command)
    elif isinstance(command, commands.Block):
        controls.block(venue, command)
    elif isinstance(command, commands.Unblock):
        controls.unblock(venue, command)
    elif isinstance(command, commands.SetOrderLimits):
        controls.set_order_limits(venue, command)
    elif isinstance(command, commands.SetRules):
        operations.set_rules(venue, command)
    elif isinstance(command, commands.DefineSecurity):
        operations.define_security(venue, command)
    elif isinstance(command, commands.StageGroups):
        operations.stage_groups(venue, command.group_set)
    elif isinstance(command, commands.OpenDay):
        operations.open_day(venue, command)
    elif isinstance(command, commands.PrimaryOpenAll):
        market_data.set_all_primary_open(venue)
    elif isinstance(command, commands.Refused):
        venue.reject(command.reason, command.text, command.id)


def _apply_to_security(venue: Venue, command: commands.SecurityCommand) -> None:
    security = venue.find_security(command.symbol, None)
    if security is None:
        return
    if isinstance(command, commands.ShowBook):
        venue.events.append(queries.book(venue.seq, security))
    elif security.ended:
        venue.reject_as_ended(security, None)
    elif isinstance(command, commands.Quote):
        market_data.set_quote(venue, security, command)
    elif isinstance(command, commands.SetBands):
        market_data.set_bands(venue, security, command)
    elif isinstance(command, commands.SetShortRestriction):
        market_data.set_short_restriction(venue, security, command.on)
    elif isinstance(command, commands.LastSale):
        last_sales.note_sale_elsewhere(security, command.price, command.eligible)
    elif isinstance(command, commands.PrimaryOpen):
        market_data.set_primary_open(venue, security)
    elif isinstance(command, commands.Halt):
        operations.halt(venue, security)
    elif isinstance(command, commands.Pause):
        operations.pause(venue, security)
    elif isinstance(command, commands.Resume):
        trading_status.resume(venue, security)
