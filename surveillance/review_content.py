"""What a month's review says, as the words and tables of its PDF.

A sign-off stores all of this, so neither later trading nor later wording changes what was signed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Self

from django.db.models import QuerySet

import engine
from accounts.actors import Actor
from core import calendar, clock
from core.errors import NotFound
from core.wording import long_day, long_moment, short_day, time_of_day
from mtp import selectors as mtp
from mtp.models import Action, Request
from surveillance import group_history, months, reasons, selectors, totals
from surveillance.counting import day_of
from surveillance.models import DayCount
from surveillance.totals import Chart, Totals

# Of each list of trades, matches or pairs. The totals cover all, and the pages export the rest.
MAX_ROWS = 500
STATEMENT = (
    "I am an authorized principal of the firm. I have reviewed its self-trades and prevented matches on this "
    "exchange for this period, and the MTP groups that were in force."
)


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
        """Changes whenever the review would say something else. Counts only grow, and past groups are frozen."""
        return f"{self.last_day} {self.interim:d} {self.totals.self_trades} {self.totals.prevented}"

    @property
    def period(self) -> str:
        return (
            f"{long_day(self.month)} to {long_moment(self.now) if self.interim else long_day(self.last_day)}"
        )

    def requests(self, actor: Actor) -> QuerySet[Request]:
        """The firm's requests that took effect in the period."""
        effective = mtp.requests_of(actor).filter(effective_date__range=(self.month, self.last_day))
        return effective.order_by("effective_date", "pk")


def sections(actor: Actor, figures: Figures) -> list[dict[str, Any]]:
    history = group_history.between(actor, figures.month, figures.last_day)
    groups = [
        [
            str(group.id),
            short_day(since),
            short_day(until),
            _action(group.default_action),
            ", ".join(group.symbols),
        ]
        for group, since, until in history.spans
    ]
    changes = [[short_day(day), str(group_id), words] for day, group_id, words in history.changes]
    counted, criteria = figures.totals, figures.criteria
    pairs = selectors.pairs_of_month(actor, month=figures.month)
    trades = selectors.with_orders(selectors.self_trades_meeting(criteria).reverse()[:MAX_ROWS])
    matches = selectors.as_seen_by(actor, list(selectors.prevented_meeting(criteria).reverse()[:MAX_ROWS]))
    return [
        _section("MTP groups in force", ["Group", "From", "To", "Default action", "*Accounts"], groups),
        _section("Changes to the groups", ["Day", "Group", "*Change"], changes),
        _section(
            "Requests that took effect",
            ["Request", "Kind", "In effect from", "*Signed for the firm by"],
            [
                _request_row(actor, each)
                for each in figures.requests(actor).prefetch_related("signatures__user")
            ],
        ),
        _section(
            "Why MTP let the self-trades through",
            ["Reason", "*Meaning", "#Self-trades", "#Shares"],
            [
                [each.reason.label, each.meaning, each.totals.self_trades, each.totals.self_traded_shares]
                for each in totals.by_reason(figures.counts)
            ],
        ),
        _section(
            "Day by day",
            ["*Day", "#Self-trades", "#Shares", "#Prevented matches", "#Shares"],
            [
                [day.name, sums.self_trades, sums.self_traded_shares, sums.prevented, sums.prevented_shares]
                for day in figures.chart.busy_periods
                for sums in [day.totals]
            ],
        ),
        _section(
            "Self-trades by pair of accounts",
            ["Accounts", "#Self-trades", "#Shares", "#A group would have stopped", "*Reasons"],
            [
                [pair.name, pair.number, pair.qty, pair.stoppable, pair.reasons_in_words]
                for pair in pairs[:MAX_ROWS]
            ],
            cut=("busiest", pairs.count()),
        ),
        _section(
            "Self-trades",
            ["Time", "Symbol", "Buyer", "Seller", "#Shares", "#Price", "*Why MTP let it through"],
            [
                [
                    *(_time(each.at), each.symbol, each.buy_account, each.sell_account, each.qty),
                    *(engine.format_price(each.price), reasons.explanation(each)),
                ]
                for each in trades
            ],
            cut=("first", counted.self_trades),
        ),
        _section(
            "Prevented matches",
            ["Time", "Symbol", "Incoming", "Resting", "#Shares", "#Price", "Group", "*Action"],
            [_match_row(each) for each in matches],
            cut=("first", counted.prevented),
        ),
    ]


def _section(
    title: str, columns: list[str], rows: Sequence[Sequence[Any]], cut: tuple[str, int] = ("", 0)
) -> dict[str, Any]:
    """A table. A column's name starts with # if it holds numbers, and with * if it takes the spare width.

    `cut` says which rows these are, and of how many, in case they are not all.
    """
    which, whole = cut
    return {
        "title": title,
        "columns": [
            {"name": name.lstrip("#*"), "number": name[0] == "#", "wide": name[0] == "*"} for name in columns
        ],
        "rows": [[f"{cell:,}" if isinstance(cell, int) else cell for cell in row] for row in rows],
        "remark": f"The {which} {len(rows):,} of {whole:,}. The totals count all, and the portal exports the rest."
        if whole > len(rows)
        else "",
    }


def _time(moment: datetime) -> str:
    day = day_of(moment)
    return f"{day.day} {day:%b}, {time_of_day(moment)}"


def _action(code: str) -> str:
    return f"{Action(code).label} ({code})"


def _match_row(match: selectors.Prevention) -> list[Any]:
    accounts = (party.account or "Another firm" for party in (match.incoming, match.resting))
    price = engine.format_price(match.price)
    return [_time(match.at), match.symbol, *accounts, match.qty, price, match.group, _action(match.action)]


def _request_row(actor: Actor, request: Request) -> list[str]:
    assert request.effective_date is not None
    signed = next(each for each in request.signatures.all() if each.firm_id == actor.firm_id)
    if signed.signer_name:
        how = "on paper" if signed.scan_digest else f"user {signed.user}"
        signer = f"{signed.signer_name}, {signed.signer_title} ({how})"
    else:
        signer = "Nobody: the exchange closed the account"
    return [request.reference, request.get_kind_display(), short_day(request.effective_date), signer]
