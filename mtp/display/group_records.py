"""Groups and accounts on a day and over time, each with the request that made it so."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from accounts.actors import Actor
from accounts.models import TradingAccount
from mtp import changes, dates, history, selectors
from mtp.display.before_after import MAX_ACCOUNTS_DRAWN, Shown, show
from mtp.display.listings import Listing, light, listings
from mtp.history import Cause
from mtp.models import Action, DefaultAction
from mtp.schedule.batched_queries import accounts_by_symbol
from mtp.selectors import Period


@dataclass(frozen=True)
class GroupRow:
    """A group on a day, as a table shows it."""

    id: int
    default_action: Action
    size: int
    # None if it has too many accounts to draw.
    shown: Shown | None
    cause: Cause | None
    changes_later: bool


def group_rows(
    actor: Actor, groups: Iterable[DefaultAction], on: date, *, whole: bool = False
) -> list[GroupRow]:
    """The rows for groups that a selector gave. A large group's accounts are read only if `whole`."""
    listed = list(groups)
    standings = history.standings(actor, [each.group_id for each in listed], on)
    large = set() if whole else {pk for pk, each in standings.items() if each.size > MAX_ACCOUNTS_DRAWN}
    states = selectors.with_accounts([each for each in listed if each.group_id not in large], on)
    accounts = accounts_by_symbol(changes.accounts_in(states))
    drawn = {state.id: show(state, accounts) for state in states}
    rows = []
    for each in listed:
        pk, shown = each.group_id, drawn.get(each.group_id)
        cause, size, changes_later = standings.get(pk) or (None, len(drawn[pk].accounts), False)
        rows.append(GroupRow(pk, Action(each.action), size, shown, cause, changes_later))
    return rows


class Explained(NamedTuple):
    """A cause under a heading, with its request if the reader may open that."""

    title: str
    cause: Cause
    listing: Listing | None


def explained(actor: Actor, causes: dict[str, Cause | None], now: datetime) -> list[Explained]:
    """The causes by their headings. One that comes twice keeps only its first."""
    titles: dict[Cause, str] = {}
    for title, cause in causes.items():
        if cause:
            titles.setdefault(cause, title)
    requests = selectors.requests_of(actor).filter(
        pk__in=[each.request_id for each in titles if each.request_id]
    )
    found: dict[int | None, Listing] = {
        each.request.pk: each for each in listings(actor, light(requests), now)
    }
    return [Explained(title, cause, found.get(cause.request_id)) for cause, title in titles.items()]


class GroupHistory:
    """A group's periods as one reader may see them, and the requests that begin and end each."""

    def __init__(self, actor: Actor, group_id: int) -> None:
        self.periods = selectors.history_of(actor, group_id)
        self._causes = history.causes_of_group(actor, group_id)

    def period_on(self, day: date) -> Period | None:
        return next((each for each in self.periods if each.includes(day)), None)

    def next_period_after(self, day: date) -> Period | None:
        return next((each for each in reversed(self.periods) if each.from_day > day), None)

    def begun_by(self, period: Period) -> list[Cause]:
        return [each for each in self._causes if each.day == period.from_day]

    def ended_by(self, period: Period) -> list[Cause]:
        """The requests that end the group, or the firm's part in it. Empty if another period follows."""
        if period.last_day is None or self.period_on(after := period.last_day + dates.ONE_DAY):
            return []
        return [each for each in self._causes if each.day == after and each.request_id]

    def causes_on(self, day: date) -> dict[str, Cause | None]:
        """The requests that explain how the group stands on a day, by their headings."""
        if self.period_on(day):
            so_far = [each for each in reversed(self._causes) if each.day <= day]
            readable = (each for each in so_far if each.request_id)
            return {"Set by": next(iter(so_far), None), "Before that": next(readable, None)}
        past = next((each for each in self.periods if each.from_day <= day), None)
        return {"Set by": next(reversed(self.ended_by(past)), None) if past else None}


class Stay(NamedTuple):
    """A span of days that an account spends in one group, or in none."""

    cause: Cause
    last_day: date | None
    group_id: int | None


def stays_of(account: TradingAccount) -> list[Stay]:
    """The account's stays, newest first. Of two requests on one day, only the later counts."""
    stays: list[Stay] = []
    for each in history.placements_of(account):
        until = stays[-1].cause.day if stays else None
        if each.day != until:
            stays.append(
                Stay(Cause(each.day, each.request_id), until and until - dates.ONE_DAY, each.group_id)
            )
    return stays
