"""What a month's review says, as the words and tables of its PDF.

A sign-off stores all of this, so neither later trading nor later wording changes what was signed.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Self

from django.db.models import prefetch_related_objects

import engine
from accounts.actors import Actor
from core import calendar, clock
from core.errors import NotFound
from core.wording import long_day, long_moment, short_day, time_of_day
from mtp import selectors as mtp
from mtp.display.listings import Listing, light, listings
from mtp.display.timeline import decision
from mtp.history import GroupChange, changes_between
from surveillance import group_history, months, reasons, selectors, totals
from surveillance.counting import day_of
from surveillance.group_history import action_in_words
from surveillance.models import DayCount, SelfTrade
from surveillance.totals import Chart, Totals

# Of each list of trades, matches or pairs. The totals cover all, and the pages export the rest.
MAX_ROWS = 500
STATEMENT = (
    "I am an authorized principal of the firm. I have reviewed its self-trades and prevented matches on this "
    "exchange for this period, and the MTP groups that were in force."
)
FIRST_REASON = "A trade with several reasons is counted under the first. Its row below gives them all."

Row = list[str | int]
Section = dict[str, Any]


@dataclass(frozen=True)
class Figures:
    """A firm's month so far, as the page on which it is signed off shows it."""

    month: date
    now: datetime
    criteria: selectors.Criteria
    counts: list[DayCount]

    @classmethod
    def of(cls, actor: Actor, month: date) -> Self:
        """The caller has brought the ledger up to date."""
        actor.require_firm()
        now = clock.now()
        if month.day != 1 or not calendar.FIRST_DAY <= month <= now.date():
            raise NotFound("There is no such month to review. A month can be reviewed once it has begun.")
        if month < (first := selectors.first_to_review(actor)):
            raise NotFound(
                f"The firm has no record before {months.name(first)}, so there is nothing to review."
            )
        criteria = selectors.Criteria.of(actor, since=month, until=months.last_day(month))
        return cls(month, now, criteria, list(criteria.day_counts()))

    @property
    def interim(self) -> bool:
        return self.now.date() <= months.last_day(self.month)

    @property
    def last_day(self) -> date:
        """The last day covered. A day that has not opened has no trades, and its groups can still change."""
        return max(self.month, min(months.last_day(self.month), calendar.last_day_begun(self.now)))

    @property
    def totals(self) -> Totals:
        return Totals.of(self.counts)

    @property
    def chart(self) -> Chart:
        return Chart.of(self.counts, self.month, months.last_day(self.month))

    @property
    def fingerprint(self) -> str:
        """Changes whenever the review would. Counts only grow, and the groups of past days are frozen."""
        return f"{self.last_day} {self.interim:d} {self.totals.self_trades} {self.totals.prevented}"

    @property
    def period(self) -> str:
        return (
            f"{long_day(self.month)} to {long_moment(self.now) if self.interim else long_day(self.last_day)}"
        )

    def requests(self, actor: Actor, most: int | None = None) -> list[Listing]:
        """The firm's requests that took effect in the period, oldest first."""
        effective = mtp.requests_of(actor).filter(effective_date__range=(self.month, self.last_day))
        in_order = light(effective).select_related("decided_by").order_by("effective_date", "pk")
        return listings(actor, in_order[:most], self.now)


def sections(actor: Actor, figures: Figures) -> list[Section]:
    return [*_groups(actor, figures), *_totals(actor, figures), *_lists(actor, figures)]


def _groups(actor: Actor, figures: Figures) -> Iterator[Section]:
    changes = changes_between(actor, figures.month, figures.last_day)
    yield _section(
        "MTP groups in force",
        ["Group", "From", "To", "Default action", "*Accounts"],
        map(_span_row, group_history.spans(actor, figures.month, figures.last_day, changes)),
    )
    yield _section("Changes to the groups", ["Day", "Group", "Request", "*Change"], map(_change_row, changes))
    requests = figures.requests(actor)
    prefetch_related_objects([each.request for each in requests], "signatures__user")
    yield _section(
        "Requests that took effect",
        ["Request", "In effect from", "*What it asked", "*Signed for the firm by", "*Approved"],
        map(_request_row, requests),
    )


def _totals(actor: Actor, figures: Figures) -> Iterator[Section]:
    by_reason = _section(
        "Why MTP let the self-trades through",
        ["Reason", "*Meaning", "#Self-trades", "#Shares"],
        (
            [each.reason.label, each.meaning, each.totals.self_trades, each.totals.self_traded_shares]
            for each in totals.by_reason(figures.counts)
        ),
    )
    yield by_reason | {"remark": FIRST_REASON if by_reason["rows"] else ""}
    yield _section(
        "Day by day",
        ["*Day", "#Self-trades", "#Shares traded", "#Prevented matches", "#Shares prevented"],
        map(_day_row, figures.chart.busy_periods),
    )
    pairs = selectors.pairs_of_month(actor, month=figures.month)
    yield _section(
        "Self-trades by pair of accounts",
        ["Accounts", "#Self-trades", "#Shares", "#A group would have stopped", "*Reasons"],
        (
            [each.name, each.number, each.qty, each.stoppable, each.reasons_in_words]
            for each in pairs[:MAX_ROWS]
        ),
        cut=("busiest", pairs.count()),
    )


def _lists(actor: Actor, figures: Figures) -> Iterator[Section]:
    trades = selectors.self_trades_meeting(figures.criteria).reverse()[:MAX_ROWS]
    yield _section(
        "Self-trades",
        ["Time", "Symbol", "Buyer", "Seller", "#Shares", "#Price", "*Why MTP let it through"],
        map(_trade_row, selectors.with_orders(trades)),
        cut=("first", figures.totals.self_trades),
    )
    matches = selectors.prevented_meeting(figures.criteria).reverse()[:MAX_ROWS]
    yield _section(
        "Prevented matches",
        ["Time", "Symbol", "Incoming", "Resting", "#Shares", "#Price", "Group", "*Action"],
        map(_match_row, selectors.as_seen_by(actor, list(matches))),
        cut=("first", figures.totals.prevented),
    )


def _section(title: str, columns: list[str], rows: Iterable[Row], cut: tuple[str, int] = ("", 0)) -> Section:
    """A table. A column's name starts with # if it holds numbers, and with * if it takes the spare width.

    `cut` says which rows these are, and of how many, in case they are not all.
    """
    cells = [[f"{cell:,}" if isinstance(cell, int) else cell for cell in row] for row in rows]
    which, whole = cut
    remark = f"The {which} {len(cells):,} of {whole:,}. The totals count all, and the portal exports them."
    return {
        "title": title,
        "columns": [
            {"name": name.lstrip("#*"), "number": name[0] == "#", "wide": name[0] == "*"} for name in columns
        ],
        "rows": cells,
        "remark": remark if whole > len(cells) else "",
    }


def _time(moment: datetime) -> str:
    day = day_of(moment)
    return f"{day.day} {day:%b}, {time_of_day(moment)}"


def _span_row(span: group_history.Span) -> Row:
    group, action = span.group, action_in_words(span.group.default_action)
    return [str(group.id), short_day(span.since), short_day(span.until), action, ", ".join(group.symbols)]


def _change_row(change: GroupChange) -> Row:
    words = group_history.causes_in_words(change), group_history.change_in_words(change)
    return [short_day(change.day), str(change.group_id), *words]


def _day_row(day: totals.Period) -> Row:
    sums = day.totals
    return [day.name, sums.self_trades, sums.self_traded_shares, sums.prevented, sums.prevented_shares]


def _trade_row(found: SelfTrade) -> Row:
    price, why = engine.format_price(found.price), reasons.explanation(found)
    return [_time(found.at), found.symbol, found.buy_account, found.sell_account, found.qty, price, why]


def _match_row(match: selectors.Prevention) -> Row:
    accounts = (party.account or "Another firm" for party in (match.incoming, match.resting))
    price = engine.format_price(match.price)
    return [_time(match.at), match.symbol, *accounts, match.qty, price, match.group, match.outcome_in_words]


def _request_row(listing: Listing) -> Row:
    request, actor = listing.request, listing.actor
    assert request.effective_date is not None
    signed = next(each for each in request.signatures.all() if each.firm_id == actor.firm_id)
    if signed.signer_name:
        how = "on paper" if signed.scan_digest else f"user {signed.user}"
        signer = f"{signed.signer_name}, {signed.signer_title} ({how})"
    else:
        signer = "Nobody: the exchange closed the account"
    return [
        request.reference,
        short_day(request.effective_date),
        listing.summary,
        signer,
        decision(listing).detail,
    ]
