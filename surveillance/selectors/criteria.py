"""What a reader asks of the ledger, narrowed to what they may see."""

from dataclasses import dataclass
from datetime import date
from typing import Self

from django.db.models import Q, QuerySet

from accounts.actors import Actor
from accounts.models import Firm, TradingAccount
from surveillance import months
from surveillance.models import ALL_TIME, WHOLE_VENUE, DayCount


@dataclass(frozen=True)
class Criteria:
    """Filters on self-trades and prevented matches. Make it with `of`, which holds a firm to its own."""

    firm_id: int
    since: date | None
    until: date | None
    symbol: str
    account: str
    # With `account`, the other of a pair.
    other: str
    reason: str

    @classmethod
    def of(
        cls,
        actor: Actor,
        *,
        since: date | None = None,
        until: date | None = None,
        symbol: str = "",
        account: str = "",
        other: str = "",
        reason: str = "",
        firm: Firm | None = None,
    ) -> Self:
        firm_id = actor.firm_id or (firm.pk if firm else WHOLE_VENUE)
        account, other = (account, other) if account else (other, "")
        return cls(firm_id, since, until, symbol.upper(), account.upper(), other.upper(), reason)

    @property
    def month(self) -> date | None:
        """The month that the dates span exactly, or ALL_TIME if there are none."""
        if not self.since:
            return None if self.until else ALL_TIME
        return self.since if self.since.day == 1 and self.until == months.last_day(self.since) else None

    def whose(self, firm: str, one_side: str, other_side: str, **also: object) -> Q:
        """Matches the firm's rows, or the account's, or the pair's. The arguments name the fields.

        For an account the firm is not named, and `also` goes inside each alternative. Otherwise SQLite
        would choose their index, and read all of the firm's rows.
        """
        if not self.account:
            return Q(**also, **{firm: self.firm_id}) if self.firm_id else Q(**also)
        # An account never changes hands, so its rows are its firm's.
        owned = TradingAccount.objects.filter(symbol=self.account, permit__firm=self.firm_id)
        if self.firm_id and not owned.exists():
            return Q(pk__in=[])
        either = Q()
        for own, opposite in ((one_side, other_side), (other_side, one_side)):
            either |= Q(**also, **{own: self.account}, **({opposite: self.other} if self.other else {}))
        return either

    def day_counts(self) -> QuerySet[DayCount]:
        """The stored counts for the firm, symbol and dates."""
        return DayCount.objects.filter(
            firm_id=self.firm_id,
            symbol=self.symbol,
            day__range=(self.since or date.min, self.until or date.max),
        )
