"""How the audit trail words changes to FIX connections."""

from collections.abc import Collection

from django.urls import reverse

from accounts.actors import Actor
from core.audit_fields import changed
from core.audit_sentences import Kind, numbers
from gateway import selectors
from gateway.models import Connection


def _open_connections(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    found = selectors.connections(actor).filter(pk__in=numbers(ids)).values_list("pk", flat=True)
    return {str(pk): reverse("gateway:connection", args=[pk]) for pk in found}


KINDS = {
    "connection": Kind(
        "FIX connections",
        {"added": "{who} set up {subject}", "changed": changed(Connection, or_else="password")},
        _open_connections,
        key=lambda entry: entry.after["id"],
    ),
}
