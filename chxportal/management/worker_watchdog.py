"""Makes a Celery worker reconnect if it sits idle beside a queue that is not empty.

After Redis hangs and restarts, a worker can be left polling nothing, for ever and with no error.
"""

from typing import Any

from celery import bootsteps
from celery.worker import state
from django.conf import settings
from redis import ConnectionError, RedisError

from market.transport import redis_client

EVERY_SECONDS = 1.5
IDLE_CHECKS = 4


class Watchdog(bootsteps.StartStopStep):
    def __init__(self, parent: Any, **options: Any) -> None:
        super().__init__(parent, **options)
        self._timer: Any = None
        self._idle_checks = self._tasks_seen = 0

    def start(self, parent: Any) -> None:
        self._idle_checks = 0
        self._timer = parent.timer.call_repeatedly(EVERY_SECONDS, self.check)

    def stop(self, parent: Any) -> None:
        if self._timer:
            self._timer.cancel()

    def check(self) -> None:
        seen, self._tasks_seen = self._tasks_seen, state.all_total_count[0]
        try:
            idle = seen == self._tasks_seen and not state.reserved_requests
            stalled = idle and redis_client.connection().llen(settings.CELERY_TASK_DEFAULT_QUEUE)
        except RedisError:
            stalled = False
        self._idle_checks = self._idle_checks + 1 if stalled else 0
        if self._idle_checks >= IDLE_CHECKS:
            # Celery answers this error, from a timer, by connecting afresh.
            raise ConnectionError("Tasks are waiting, and none is arriving.")
