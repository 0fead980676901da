"""Sends due deliveries from a worker's process, beside its tasks and its mail.

A task only wakes the dispatcher, and ends. The dispatcher is one thread with one database connection. It
gives each attempt a thread that only waits for the receiver, so a slow receiver costs one idle thread and
holds up nobody. It ends when nothing is due or under way, and a sweep starts it again for retries.
"""

import logging
import threading
from queue import Empty, SimpleQueue
from typing import Any

from celery.signals import worker_process_shutdown
from django import db
from django.db.models import F

from webhooks import attempts
from webhooks.attempts import Attempt
from webhooks.transport import Answer

log = logging.getLogger(__name__)

MAX_UNDER_WAY = 200
# Webhooks that are failing get no place past this many, so the rest are kept for those that work.
MAX_UNDER_WAY_FOR_FAILING = 100
POLL_SECONDS = 1
STOP_SECONDS = 3


class Dispatcher:
    def __init__(self) -> None:
        # An attempt with its answer, or None to say that there may be new work.
        self._news: SimpleQueue[tuple[Attempt, Answer] | None] = SimpleQueue()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._under_way = 0
        self._is_stopping = False

    def wake(self) -> None:
        """Has due deliveries sent, and returns at once."""
        with self._lock:
            self._news.put(None)
            if not (self._thread and self._thread.is_alive()):
                self._thread = threading.Thread(target=self._run, name="webhooks", daemon=True)
                self._thread.start()

    def stop(self) -> None:
        """Gives the attempts under way a moment to finish, since one that is cut off is sent twice."""
        self._is_stopping = True
        if thread := self._thread:
            thread.join(STOP_SECONDS)

    def _run(self) -> None:
        try:
            while not self._retire_if_idle():
                try:
                    self._record_answers()
                    self._start_attempts()
                except db.Error as error:
                    log.warning("Webhooks wait for a sweep, because the database failed: %s", error)
                    db.connection.close()
        finally:
            db.connection.close()

    def _retire_if_idle(self) -> bool:
        """Decides under the lock, so that a wake either is seen here or starts a new thread."""
        with self._lock:
            if self._under_way or not self._news.empty():
                return False
            self._thread = None
            return True

    def _record_answers(self) -> None:
        """Waits a moment for news, and records the answers that have come."""
        try:
            news = [self._news.get(timeout=POLL_SECONDS)]
        except Empty:
            return
        news += [self._news.get() for _ in range(self._news.qsize())]
        answered = [each for each in news if each]
        self._under_way -= len(answered)
        for attempt, answer in answered:
            attempts.record(attempt, answer)

    def _start_attempts(self) -> None:
        ready = attempts.ready().order_by(F("failing_since").desc(nulls_first=True), "?")
        for webhook_id, failing_since in ready.values_list("pk", "failing_since")[:MAX_UNDER_WAY]:
            room = MAX_UNDER_WAY_FOR_FAILING if failing_since else MAX_UNDER_WAY
            if self._is_stopping or self._under_way >= room:
                return
            if attempt := attempts.claim(webhook_id):
                threading.Thread(target=self._make, args=[attempt], name="webhook", daemon=True).start()
                self._under_way += 1

    def _make(self, attempt: Attempt) -> None:
        try:
            answer = attempt.make()
        except Exception as error:  # Its place must be freed. The error's text might quote the URL.
            log.error("Delivery %s failed with %s.", attempt.delivery_id, type(error).__name__)
            answer = Answer("The exchange could not send it.")
        self._news.put((attempt, answer))


_dispatcher = Dispatcher()


def wake() -> None:
    """Starts sending, if anything is due."""
    if attempts.ready().exists():
        _dispatcher.wake()


@worker_process_shutdown.connect
def _stop(**_: Any) -> None:
    _dispatcher.stop()
