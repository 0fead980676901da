"""Posts to Redis the books and statuses that live pages watch, so that no page makes the host stop."""

import time
from collections.abc import Callable
from typing import Any

import msgspec

from market.transport import messages, redis_keys

MIN_INTERVAL_SECONDS = 0.05
# They are posted again even if nothing has happened, and lapse if the host stops.
MAX_INTERVAL_SECONDS = 0.5
LIFE_MILLISECONDS = 2000
WANTED_SECONDS = 5


class Publisher:
    def __init__(self, shard: int, redis: Any, answer: Callable[[messages.Query], Any]) -> None:
        self._key, self._redis, self._answer = redis_keys.watched_key(shard), redis, answer
        self._watched: dict[bytes, messages.Query] = {}
        self._posted: dict[bytes, Any] = {}
        self._posted_at = self._renewed_at = 0.0
        self._batch_number = 0

    def post(self, pipeline: Any, batch_number: int) -> None:
        """Adds to the pipeline each watched answer that has changed or is due for renewal."""
        now = time.monotonic()
        if now - self._renewed_at > MAX_INTERVAL_SECONDS:
            self._renewed_at, self._posted = now, {}
            pipeline.zremrangebyscore(self._key, 0, time.time() - WANTED_SECONDS)
            wanted = self._redis.zrange(self._key, 0, -1)
            self._watched = {
                redis_keys.view_key(each): msgspec.json.decode(each, type=messages.Query) for each in wanted
            }
        elif batch_number == self._batch_number or now - self._posted_at < MIN_INTERVAL_SECONDS:
            return
        self._posted_at, self._batch_number = now, batch_number
        for key, query in self._watched.items():
            # Only a book is urgent. The rest wait for the next renewal.
            if key not in self._posted or (query.levels and self._answer(query) != self._posted[key]):
                self._posted[key] = self._answer(query)
                pipeline.set(key, msgspec.json.encode(self._posted[key]), px=LIFE_MILLISECONDS)
