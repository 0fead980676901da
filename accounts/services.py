from django.db import transaction

from accounts import selectors
from accounts.actors import Actor
from accounts.models import TradingAccount
from core import audit


@transaction.atomic
def set_chx_only_default(actor: Actor, symbol: str, *, on: bool) -> TradingAccount:
    account = selectors.account(actor, symbol)
    if not actor.is_operations:
        actor.require_principal()
    if TradingAccount.objects.filter(pk=account.pk, chx_only_default=not on).update(chx_only_default=on):
        audit.record(
            actor,
            "tradingaccount.changed",
            f"trading account {account}",
            before={"chx_only_default": not on},
            after={"chx_only_default": on},
            firm_ids=[account.firm_id],
        )
    account.chx_only_default = on
    return account
