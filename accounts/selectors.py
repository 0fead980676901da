from django.db.models import QuerySet

from accounts.actors import Actor
from accounts.models import Notice, TradingAccount
from core.errors import NotFound


def accounts_of(actor: Actor) -> QuerySet[TradingAccount]:
    """The firm's own accounts; for staff, all."""
    accounts = TradingAccount.objects.select_related("permit__firm")
    return accounts if actor.is_staff else accounts.filter(permit__firm=actor.firm)


def notices_of(actor: Actor) -> QuerySet[Notice]:
    return Notice.objects.filter(firm=actor.require_firm())


def account(actor: Actor, symbol: str) -> TradingAccount:
    found = accounts_of(actor).filter(symbol=symbol.upper()).first() if symbol.isprintable() else None
    if found is None:
        raise NotFound(f"{actor.firm or 'The exchange'} has no account {symbol[:12]}.")
    return found
