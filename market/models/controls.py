"""Kill switches, and the counter that tells the hosts when the blocked accounts have changed."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from django.db import models

from accounts.models import Firm, TradingAccount
from core import limits


class KillSwitch(models.Model):
    """A stop on a firm or some of its accounts. It is deleted when lifted; the audit trail remembers."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+")
    by_exchange = models.BooleanField(help_text="Trading Operations set it, so the firm cannot lift it.")
    whole_firm = models.BooleanField(help_text="It also stops accounts that are opened later.")
    accounts = models.ManyToManyField(TradingAccount, related_name="+", help_text="Unless `whole_firm`.")
    excepted = models.ManyToManyField(
        TradingAccount, related_name="+", help_text="With `whole_firm`, those for which it has been lifted."
    )
    at = models.DateTimeField()
    set_by = models.CharField(max_length=limits.MAX_USERNAME_LENGTH)
    reason = models.CharField(max_length=limits.MAX_REASON_LENGTH)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "kill switches"

    @property
    def by(self) -> str:
        return "exchange" if self.by_exchange else "firm"

    @property
    def symbols(self) -> list[str] | None:
        return None if self.whole_firm else [account.symbol for account in self.accounts.all()]

    @property
    def excepted_symbols(self) -> list[str]:
        return [account.symbol for account in self.excepted.all()]

    def stopped(self) -> models.QuerySet[TradingAccount]:
        """The accounts that it stops now."""
        if not self.whole_firm:
            return self.accounts.all()
        return TradingAccount.objects.filter(permit__firm=self.firm_id).exclude(pk__in=self.excepted.all())


class Stop(NamedTuple):
    """An account that a kill switch stops."""

    symbol: str
    account_id: int
    firm_id: int


def stops(switches: Collection[KillSwitch]) -> Iterator[Stop]:
    """Each account, once for each of the switches that stops it.

    Those that name their accounts share one query, since a firm may stop thousands, one at a time.
    """
    named = KillSwitch.accounts.through.objects.filter(killswitch__in=[each.pk for each in switches])
    rows = named.values_list("tradingaccount__symbol", "tradingaccount", "killswitch__firm")
    yield from map(Stop._make, rows)
    for switch in switches:
        if switch.whole_firm:
            yield from map(
                Stop._make, switch.stopped().order_by().values_list("symbol", "pk", "permit__firm")
            )


class ControlsVersion(models.Model):
    """One row, raised with each change to who may trade."""

    number = models.BigIntegerField(default=0)
