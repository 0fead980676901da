"""Recognises a resent request that an engine answered just before the present day opened.

A gateway that fails can forget that a request came, and ask the firm for it again. The tracker would know
its ClOrdID, but forgets them all at the open, so an order rejected at 05:59:59 could trade at 06:00:01.
"""

from datetime import UTC, date, datetime

import msgspec

from market.models import Batch
from market.transport.messages import fix_key


class LateAnswers:
    def __init__(self, within_seconds: float) -> None:
        self._within_seconds = within_seconds
        self._by_shard: dict[int, tuple[date, dict[str, float]]] = {}

    def time_of(
        self, shard: int, today: date, connection_id: int, client_id: str, now: float
    ) -> float | None:
        """When the answer to that ClOrdID was journaled, if that was recently and on an earlier day."""
        since = now - self._within_seconds
        # An earlier day gains no more rows, so they are read once.
        if shard not in self._by_shard or self._by_shard[shard][0] != today:
            self._by_shard[shard] = (today, _read(shard, today, since))
        answered_at = self._by_shard[shard][1].get(fix_key(connection_id, "", client_id))
        return answered_at if answered_at and answered_at >= since else None


def _read(shard: int, today: date, since: float) -> dict[str, float]:
    """Commit times by key, with the day left out of each."""
    rows = Batch.objects.filter(
        shard=shard, day__lt=today, committed_at__gte=datetime.fromtimestamp(since, UTC)
    )
    found = {}
    for committed_at, keys in rows.order_by("committed_at").values_list("committed_at", "keys"):
        for key in msgspec.json.decode(keys, type=list[str]):
            if key.startswith("fix"):
                connection, _, client_id = key.removeprefix("fix").split(":", 2)
                found[fix_key(int(connection), "", client_id)] = committed_at.timestamp()
    return found
