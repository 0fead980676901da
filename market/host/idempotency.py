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
