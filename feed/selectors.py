"""Every read of the feed. A firm has only its own events; staff have all."""

from typing import Any

from core.clock import CHICAGO
from feed.models import Event


def as_json(event: Event) -> dict[str, Any]:
    """An event as programs get it, from `GET events/` or in a webhook. It reads the event's firm."""
    return {
        "id": event.pk,
        "type": event.type,
        "at": event.at.astimezone(CHICAGO).isoformat(),
        "firm": event.firm.name,
        "data": event.data,
    }
