"""Every write to the feed.

A reader asks for the ids after the last that it saw. That loses nothing only if no event can commit after
one with a higher id, so a transaction takes its ids under the audit trail's lock, which it holds until it
commits. Nearly every change holds that lock already.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction

from accounts.models import Firm
from core import audit, clock
from core.hook import Hook
from feed.models import RETENTION_DAYS, Event, EventType, Horizon

ROWS_PER_BATCH = 1000
MAX_BATCHES_PER_SWEEP = 20

# Runs in the transaction that makes them, with the new events.
published: Hook[Callable[[list[Event]], object]] = Hook()
# Publishes the events that the clock alone has made due. Every reader runs it, so it must be cheap.
catching_up: Hook[Callable[[], object]] = Hook()


def publish(type: str, firm_ids: Iterable[int], data: Mapping[str, Any]) -> list[Event]:
    """Adds an event to each firm's feed. Call it in the transaction that makes the change.

    It locks the end of the audit trail, so take the MTP lock first if the change needs that.
    """
    return publish_each(type, dict.fromkeys(firm_ids, data))


def publish_to_all(type: str, data: Mapping[str, Any]) -> list[Event]:
    """Publishes the exchange's own news to every firm."""
    return publish(type, Firm.objects.values_list("pk", flat=True), data)


@transaction.atomic(savepoint=False)
def publish_each(type: str, data_by_firm: Mapping[int, Mapping[str, Any]]) -> list[Event]:
    """Publishes a change of which each firm may know something different."""
    kind = EventType(type)
    if not data_by_firm:
        return []
    audit.lock()
    now = clock.now()
    events = [
        # Once through JSON, so that the hook sees the data as it will be read back.
        Event(
            firm_id=firm_id, type=kind.value, at=now, data=json.loads(json.dumps(data, cls=DjangoJSONEncoder))
        )
        for firm_id, data in sorted(data_by_firm.items())
    ]
    Event.objects.bulk_create(events, ROWS_PER_BATCH)
    published.run(events)
    return events


def catch_up() -> None:
    """Publishes what is due, such as the opening of a day. Call it before reading, with no lock held."""
    catching_up.run()


def prune() -> None:
    """Deletes the events that are past their retention. A large backlog takes several sweeps."""
    limit = clock.now() - timedelta(days=RETENTION_DAYS)
    for _ in range(MAX_BATCHES_PER_SWEEP):
        if not (Event.objects.filter(at__lt=limit).exists() and _prune_batch(limit)):
            return


@transaction.atomic
def _prune_batch(limit: datetime) -> bool:
    """Deletes some events from before `limit`, and moves their firms' horizons. Says whether it found any.

    Only the front of the feed goes, even if the clock once went back, since a reader could not see a hole.
    """
    audit.lock()  # or a second sweep could move a horizon back
    front = Event.objects.order_by("pk").values_list("pk", "firm", "at")[:ROWS_PER_BATCH]
    newest = {firm_id: pk for pk, firm_id, _ in takewhile(lambda row: row[2] < limit, front)}
    if not newest:
        return False
    Horizon.objects.bulk_create(
        [Horizon(firm_id=firm_id, event_id=pk) for firm_id, pk in newest.items()],
        update_conflicts=True,
        unique_fields=["firm"],
        update_fields=["event_id"],
    )
    Event.objects.filter(pk__lte=max(newest.values())).delete()
    return True
