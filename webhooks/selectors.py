"""Every read of webhooks and their deliveries. A firm's principals have its own; staff have all."""

from contextlib import suppress

from django.db.models import QuerySet

from accounts.actors import Actor
from accounts.models import Firm, Scope
from accounts.selectors import at_firm, one
from core.encryption import KeyMissing
from core.errors import Forbidden
from core.lists import matching
from webhooks.models import Delivery, Webhook


def may_read(actor: Actor) -> bool:
    return actor.is_staff or actor.is_principal


def webhooks(actor: Actor, *, q: str = "", firm: Firm | None = None) -> QuerySet[Webhook]:
    require_reader(actor)
    return at_firm(_of_firm(actor), firm).filter(matching(q, "masked_url", "firm__name"))


def webhook(actor: Actor, webhook_id: int) -> Webhook:
    """One webhook. Another firm's is not found, whatever the actor's role."""
    found = one(_of_firm(actor), webhook_id)
    require_reader(actor)
    return found


def webhook_to_change(actor: Actor, webhook_id: int) -> Webhook:
    """One webhook, for a principal of its firm. Staff may only read."""
    found = webhook(actor, webhook_id)
    actor.require_principal()
    return found


def deliveries(actor: Actor, webhook_id: int, *, q: str = "", status: str = "") -> QuerySet[Delivery]:
    """A webhook's deliveries, newest first, without their bodies."""
    found = webhook(actor, webhook_id).deliveries.filter(matching(q, "type", "message_id", "answer"))
    return (found.filter(status=status) if status else found).defer("body")


def delivery(actor: Actor, webhook_id: int, delivery_id: int) -> Delivery:
    found = one(one(_of_firm(actor), webhook_id).deliveries.all(), delivery_id)
    require_reader(actor)
    return found


def url_for(actor: Actor, webhook: Webhook) -> str:
    """The whole URL for those who may manage the webhook, and only its host for other readers."""
    if actor.is_principal and actor.firm_id == webhook.firm_id and Scope.FILE in actor.scopes:
        with suppress(KeyMissing):  # it must still be listed, so that it can be deleted
            return webhook.url
    return webhook.masked_url


def _of_firm(actor: Actor) -> QuerySet[Webhook]:
    return at_firm(Webhook.objects.select_related("firm"), actor.firm)


def require_reader(actor: Actor) -> None:
    if not may_read(actor):
        raise Forbidden("Only an authorized principal of the firm may see its webhooks.")
