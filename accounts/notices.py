from collections.abc import Iterable

from accounts.models import Notice
from core import clock


def tell(firm_ids: Iterable[int], *, subject: str, body: str, path: str = "") -> None:
    """Tells each firm, in the caller's transaction. `path` is the portal page that says more."""
    now = clock.now()
    Notice.objects.bulk_create(
        Notice(firm_id=firm_id, at=now, subject=subject[:200], body=body, path=path)
        for firm_id in sorted(set(firm_ids))
    )
