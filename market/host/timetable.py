"""The commands that the host gives the engine of its own accord, as the exchange clock runs."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from itertools import chain
from math import inf
from typing import Any

from django.conf import settings
from django.utils import timezone

import engine
from core import calendar, clock
from market.models import EngineAlert
from market.reference import engine_commands, relistings
from mtp import staging

Command = dict[str, Any]
END_OF_DAY = "23:59:59.999999"


def _nanoseconds(moment: datetime) -> int:
    return (((moment.hour * 60 + moment.minute) * 60 + moment.second) * 10**6 + moment.microsecond) * 1000


class Timetable:
    def __init__(self, shard: int, matcher: engine.Engine, may_be_restored: bool = False) -> None:
        self._shard, self._matcher, self._may_be_restored = shard, matcher, may_be_restored
        summary = matcher.summary(False)
        self._routing, self._broker_up = summary["routing"]["on"], summary["routing"]["broker_up"]
        day = summary["day"]
        self.day = date.fromisoformat(day) if day else None
        self._last_day_begun: date | None = None
        self.securities_unopened = True

    def latest_rules(self) -> list[Command]:
        """Moves the engine to this release's revision of the rules, and so marks the place in the journal."""
        if self._matcher.revision == engine.REVISION:
            return []
        return [{"op": "rules", "revision": engine.REVISION}]

    def tick(self, now: datetime) -> Command:
        """The command that leads each batch, and gives all of its commands their time."""
        if self.day is None or now.date() < self.day:
            return {"op": "tick"}
        return {"op": "tick", "at": f"{now:%H:%M:%S.%f}" if now.date() == self.day else END_OF_DAY}

    def tick_is_due(self, now: datetime) -> bool:
        due = self._matcher.next_due()
        if due is None or self.day is None:
            return False
        return (now.date(), _nanoseconds(now)) >= (self.day, due)

    def seconds_until_due(self, now: datetime) -> float:
        due = self._matcher.next_due()
        return inf if due is None or now.date() != self.day else (due - _nanoseconds(now)) / 10**9

    def broker_news(self, is_up: Callable[[], bool]) -> list[Command]:
        """Tells the engine when the routing broker comes or goes.

        With no broker, orders are not routed and no auction starts.
        """
        if not self._routing or is_up() == self._broker_up:
            return []
        self._broker_up = not self._broker_up
        return [{"op": "rules", "broker_up": self._broker_up}]

    def opening(self, now: datetime) -> list[Command]:
        """Opens the latest trading day that has begun, if the engine is not yet in it."""
        day = calendar.last_day_begun(now)
        if day == self._last_day_begun:
            return []
        self._last_day_begun = day
        while not calendar.is_trading_day(day):
            day -= timedelta(days=1)
        summary = self._matcher.summary(False)
        self.securities_unopened = True
        if self.day and day <= self.day:
            return [*chain(*self._securities(self.day)), *self._unused_routes()]
        relistings.wait_for_ends_called_off(self.day or day, day)
        before_open, after_open = self._securities(day)
        rules = engine_commands.routing_rules(day, summary)
        opening = [
            *engine_commands.reference_prices(day, self._matcher.status),
            *before_open,
            *self._groups_if_stale(day, summary, now),
            {"op": "day", "date": day.isoformat(), "close": f"{calendar.close(day):%H:%M}"},
            *after_open,
            *rules,
        ]
        self.day, self._routing = day, any(each["routing"] for each in rules)
        return [*opening, *self._unused_routes()]

    def _securities(self, day: date) -> tuple[list[Command], list[Command]]:
        """The commands that bring the securities up to date for `day`: those due before it opens, and after.

        One whose end was called off goes first. Or the open would end it, and drop its halt and price. One
        that ended and came back while the host was down is made to end at the open, and is relisted after.
        """
        # Read before the relistings. Otherwise one committed in between would pass for an end called off.
        stored = engine_commands.stored_securities(self._shard)
        held, held_on = engine_commands.held_settings(self._matcher.settings()), self.day or day
        missed = {
            symbol: held[symbol]._replace(last_trading_day=held_on.isoformat())
            for symbol in relistings.between(held_on, day)
            if symbol in held and not relistings.is_over(held[symbol].last_trading_day, held_on)
        }
        missing = engine_commands.missing_securities(stored, day, held | missed, opening=day != self.day)
        relistings.record(missing, held, held_on, day)
        ending = {
            symbol
            for symbol, each in held.items()
            if relistings.is_over(each.last_trading_day, day)
            and not relistings.is_over(each.last_trading_day, held_on)
        } - missed.keys()
        before = [engine_commands.security(symbol, each) for symbol, each in missed.items()]
        before += [command for command in missing if command["symbol"] in ending]
        return before, [command for command in missing if command["symbol"] not in ending]

    def _unused_routes(self) -> list[Command]:
        """Skips the route numbers that a history lost in a restore may have sent to the broker today.

        No shard averages a route a millisecond, so the real time of day is past them all. Only the day
        in which a host starts is at risk, but in the demo, whose clock goes back with a restore.
        """
        at_risk, self._may_be_restored = self._may_be_restored, self._may_be_restored and settings.DEMO
        if not (at_risk and self._routing):
            return []
        milliseconds = _nanoseconds(timezone.now().astimezone(clock.CHICAGO)) // 10**6
        return [{"op": "rules", "next_route": milliseconds + 1}]

    def _groups_if_stale(self, day: date, summary: dict[str, Any], now: datetime) -> list[Command]:
        """The day's groups, with an alert, if the push has not staged the latest version."""
        staging.record_auto_approvals()
        groups = staging.groups_for(day)
        if engine_commands.is_staged(day, groups.version, summary):
            return []
        # No push is owed for the first day of all, or for one that the demo's clock leapt to.
        if self.day and not (settings.DEMO and calendar.trading_day_after(self.day) < day):
            EngineAlert.objects.create(
                at=now,
                text=f"The MTP groups for {day} (version {groups.version}) had not been pushed by the open, "
                f"so the engine host of shard {self._shard} loaded them itself. "
                "They are right. Check the Celery worker, beat and Redis.",
            )
        return [engine_commands.groups(groups)]

    def primary_opens(self, now: datetime) -> list[Command]:
        """Opens every security at the regular session, for a venue that has no market data feed."""
        if not (self.securities_unopened and settings.OPEN_SECURITIES_AT_REGULAR_SESSION and self.day):
            return []
        if now < calendar.at(self.day, calendar.REGULAR_SESSION_START):
            return []
        self.securities_unopened = False
        if not self._matcher.count_unopened():
            return []
        return [{"op": "primary_open_all", "at": calendar.REGULAR_SESSION_START.isoformat()}]
