"""Remembers the keys of recent commands, so that a command that is sent twice acts once.

An order's key is its firm and `client_order_id`. Two checks overlap. The sender looks for the key in the
projections, which hold every older order. The host looks among the keys that it committed lately. A command's
deadline is at most MAX_DEADLINE_SECONDS after the sender's look, so a twin that the sender could not have
seen is still remembered here. The keys are in the journal, so a new leader knows them too.
"""

from collections import deque
from datetime import datetime, timedelta

from django.utils import timezone

from market import journal
from market.transport import messages

MEMORY = timedelta(seconds=2 * messages.MAX_DEADLINE_SECONDS)


class RecentKeys:
    """The keys of what has been applied, for as long as a repeat could still beat its deadline."""

    def __init__(self, shard: int) -> None:
        self.known: set[str] = set()
        self._by_age: deque[tuple[datetime, list[str]]] = deque()
        for committed_at, keys in journal.keys_since(shard, timezone.now() - MEMORY):
            self._by_age.append((committed_at, keys))
            self.known.update(keys)

    def committed(self, keys: list[str]) -> None:
        now = timezone.now()
        self._by_age.append((now, keys))
        while self._by_age[0][0] < now - MEMORY:
            self.known.difference_update(self._by_age.popleft()[1])
