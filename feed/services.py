"""Every write to the feed."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction

from core import audit, clock
from core.hook import Hook
from feed.models import Event, EventType

ROWS_PER_BATCH = 2000

# Runs in the transaction that makes them, with the new events.
published: Hook[Callable[[list[Event]], object]] = Hook()


@transaction.atomic(savepoint=False)
def publish(type: str, firm_ids: Iterable[int], data: Mapping[str, Any]) -> list[Event]:
    """Adds an event to each firm's feed. Call it in the transaction that makes the change.

    It locks the end of the audit trail, so take the MTP lock first if the change needs that.
    """
    kind, stored = EventType(type), json.loads(json.dumps(data, cls=DjangoJSONEncoder))
    firm_ids = sorted(set(firm_ids))
    if not firm_ids:
        return []
    audit.lock()
    now = clock.now()
    events = [Event(firm_id=firm_id, type=kind.value, at=now, data=stored) for firm_id in firm_ids]
    Event.objects.bulk_create(events, ROWS_PER_BATCH)
    published.run(events)
    return events
