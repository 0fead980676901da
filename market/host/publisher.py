"""Posts to Redis the books and statuses that live pages watch, so that no page makes the host stop."""

import math
import time
from collections.abc import Callable
from typing import Any

import msgspec

from market.transport import messages, redis_keys

MIN_INTERVAL_SECONDS = 0.02
# Of the host's time. The more books are watched, the less often they are looked at.
MAX_SHARE = 0.05
# They are posted again even if nothing has happened, and lapse if the host stops.
MAX_INTERVAL_SECONDS = 0.5
LIFE_MILLISECONDS = 2000
WANTED_SECONDS = 5
CHANGES_KEPT = 100


class Publisher:
    def __init__(self, shard: int, redis: Any, answer: Callable[[messages.Query], Any]) -> None:
        self._key, self._redis, self._answer = redis_keys.watched_key(shard), redis, answer
        # Only a book is urgent. The other views wait for the next renewal.
        self._books: dict[bytes, messages.Query] = {}
        self._posted: dict[bytes, Any] = {}
        self._due_at = self._renewed_at = 0.0
        self._batch_number = 0

    def seconds_until_due(self, batch_number: int) -> float:
        """How soon `post` should be called, if commits have come since it last looked at the books."""
        if self._books and batch_number != self._batch_number:
            return self._due_at - time.monotonic()
        return math.inf

    def post(self, pipeline: Any, batch_number: int) -> None:
        """Adds to the pipeline each watched answer that has changed or is due for renewal."""
        now = time.monotonic()
        is_renewal = now - self._renewed_at > MAX_INTERVAL_SECONDS
        if not is_renewal and self.seconds_until_due(batch_number) > 0:
            return
        started = time.thread_time()
        views = self._renew(pipeline, now) if is_renewal else self._books
        answers = {key: self._answer(query) for key, query in views.items()}
        changed = [key for key in self._books if answers[key] != self._posted.get(key)]
        for key in views if is_renewal else changed:
            pipeline.set(key, msgspec.json.encode(answers[key]), px=LIFE_MILLISECONDS)
        if changed:
            names = dict.fromkeys(changed, "")
            pipeline.xadd(redis_keys.changed_views_key(), names, maxlen=CHANGES_KEPT, approximate=False)
        self._posted, self._batch_number = answers, batch_number
        spent = 0 if is_renewal else time.thread_time() - started
        self._due_at = now + max(MIN_INTERVAL_SECONDS, spent / MAX_SHARE)

    def _renew(self, pipeline: Any, now: float) -> dict[bytes, messages.Query]:
        """Reads which views are watched, and returns them by key."""
        self._renewed_at = now
        pipeline.zremrangebyscore(self._key, 0, time.time() - WANTED_SECONDS)
        wanted = self._redis.zrange(self._key, 0, -1)
        views = {redis_keys.view_key(each): msgspec.json.decode(each, type=messages.Query) for each in wanted}
        self._books = {key: query for key, query in views.items() if query.levels}
        return views
