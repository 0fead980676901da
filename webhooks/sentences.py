"""How the audit trail words what is done to webhooks."""

from collections.abc import Collection

from django.urls import reverse

from accounts.actors import Actor
from core.audit_sentences import Entry, Kind, Text, numbers
from webhooks import selectors
from webhooks.models import OffReason


def _open_webhooks(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    if not selectors.may_read(actor):
        return {}
    found = selectors.webhooks(actor).filter(pk__in=numbers(ids)).values_list("pk", flat=True)
    return {str(pk): reverse("webhooks:detail", args=[pk]) for pk in found}


def _switched_off(entry: Entry) -> Text:
    reason = OffReason(entry.after["off_reason"])
    if reason == OffReason.BY_FIRM:
        return entry.say("{who} switched off {subject}")
    return entry.say("{who} switched off {subject}. {reason}", reason=reason.label)


KINDS = {
    "webhook": Kind(
        "Webhooks",
        {
            "added": "{who} added {subject}, which sends events to “{after[address]}”",
            "deleted": "{who} deleted {subject}, which sent events to “{before[address]}”",
            "switched_on": "{who} switched on {subject}",
            "switched_off": _switched_off,
            "secret_replaced": "{who} replaced the secret of {subject}",
            "tested": "{who} sent a test to {subject}",
            "repeated": "{who} repeated delivery {after[delivery]} ({after[type]}) to {subject}",
        },
        _open_webhooks,
    ),
}
