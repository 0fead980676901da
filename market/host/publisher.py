"""Posts to Redis the books and statuses that live pages watch, so that no page makes the host stop."""

import math
import time
from collections.abc import Callable
from typing import Any

import msgspec

from market.transport import messages, redis_client, redis_keys

MIN_INTERVAL_SECONDS = 0.01
# Of the host's time. The more books are watched, the less often they are looked at.
MAX_SHARE = 0.05
# They are posted again even if nothing has happened, and lapse if the host stops.
MAX_INTERVAL_SECONDS = 0.5
LIFE_MILLISECONDS = 2000
WANTED_SECONDS = 5
CHANGES_KEPT = 100


class Publisher:
    def __init__(self, shard: int, answer: Callable[[messages.Query], Any]) -> None:
        self._key, self._answer = redis_keys.watched_key(shard), answer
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

    def post(self, batch_number: int) -> None:
        """Posts each watched answer that has changed or is due for renewal. Raises RedisError."""
        now = time.monotonic()
        if now - self._renewed_at > MAX_INTERVAL_SECONDS:
            self._renewed_at = now
            views = self._read_watched()
            self._books = {key: query for key, query in views.items() if query.levels}
            self._post(views, is_renewal=True)
        elif self.seconds_until_due(batch_number) <= 0:
            started = time.thread_time()
            self._post(self._books, is_renewal=False)
            self._due_at = now + max(MIN_INTERVAL_SECONDS, (time.thread_time() - started) / MAX_SHARE)
        else:
            return
        self._batch_number = batch_number

    def _read_watched(self) -> dict[bytes, messages.Query]:
        """The views that have been wanted lately, by key."""
        redis_client.call("ZREMRANGEBYSCORE", self._key, 0, int(time.time() - WANTED_SECONDS))
        wanted = redis_client.call("ZRANGE", self._key, 0, -1)
        return {redis_keys.view_key(each): msgspec.json.decode(each, type=messages.Query) for each in wanted}

    def _post(self, views: dict[bytes, messages.Query], *, is_renewal: bool) -> None:
        answers = {key: self._answer(query) for key, query in views.items()}
        changed = [key for key in self._books if answers[key] != self._posted.get(key)]
        commands: list[redis_client.Command] = [
            ("SET", key, msgspec.json.encode(answers[key]), "PX", LIFE_MILLISECONDS)
            for key in (views if is_renewal else changed)
        ]
        if changed:
            fields = (part for key in changed for part in (key, ""))
            commands.append(("XADD", redis_keys.changed_views_key(), "MAXLEN", CHANGES_KEPT, "*", *fields))
        if commands:
            redis_client.checked(redis_client.call_all(commands))
        self._posted = answers
