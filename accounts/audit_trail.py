"""The audit trail as one reader may see it."""

from datetime import date

from django.db.models import Q, QuerySet

from accounts.actors import SYSTEM, Actor
from core.lists import in_days, matching
from core.models import AuditRow


def search(
    actor: Actor,
    *,
    q: str = "",
    about: str = "",
    since: date | None = None,
    until: date | None = None,
    firm: int | None = None,
) -> QuerySet[AuditRow]:
    rows = AuditRow.objects.all()
    if not actor.is_regulation:
        rows = rows.exclude(action__startswith="surveillance.")
    if firm_id := actor.firm_id or firm:
        rows = rows.filter(firms__firm_id=firm_id)
    for word in q.split():
        # A search by name must not find what the page would not name.
        by_name = Q(actor__icontains=word) & (Q() if actor.is_staff else Q(acting_for=actor.firm_id))
        rows = rows.filter(matching(word, "action", "subject", "why") | by_name)
    if about:
        rows = rows.filter(action__startswith=f"{about}.")
    return rows.filter(in_days("at", since, until))


def masked(actor: Actor, rows: list[AuditRow]) -> list[AuditRow]:
    """Hides from a firm the names of all but its own people. It may have no right to know who else signed."""
    for row in rows:
        if not actor.is_staff and row.acting_for != actor.firm_id and row.actor != SYSTEM.name:
            row.actor = "another firm" if row.acting_for else "the exchange"
            if isinstance(row.after, dict) and row.after.get("signature", {}).get("firm_id") != actor.firm_id:
                row.after.pop("signature", None)
    return rows
