from collections.abc import Iterable
from typing import Any

from django.db import transaction

from core import clock
from core.actor import Named
from core.models import AuditFirm, AuditRow


@transaction.atomic
def record(
    actor: Named,
    action: str,
    subject: str,
    *,
    before: Any = None,
    after: Any = None,
    why: str = "",
    firm_ids: Iterable[int] = (),
) -> AuditRow:
    """Call it in the transaction that makes the change. `firm_ids` are the firms that it concerns."""
    row = AuditRow.objects.create(
        at=clock.now(),
        actor=actor.name,
        user_id=actor.user_id,
        action=action,
        subject=subject[:200],
        before=before,
        after=after,
        why=why,
    )
    AuditFirm.objects.bulk_create(AuditFirm(row=row, firm_id=firm_id) for firm_id in sorted(set(firm_ids)))
    return row
