"""Answers the REST API's calls, each in one trip to a thread that lasts.

Django's ASGI handler starts a thread for each request, changes threads several times, and on SQLite opens the
database afresh. Streams and uploads need it. A call would spend most of its time there.
"""

import asyncio
import contextvars
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from django.conf import settings
from django.core import signals
from django.core.handlers.base import BaseHandler
from django.db import connection
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from core import rates
from core.errors import Unavailable

# Fewer than the database pool's 20 connections, so that some are left for pages and kill switches.
THREADS = 16
# A call that has waited this long for a thread is refused: its caller may have given up, and prices move.
MAX_WAIT_SECONDS = 3.0
TOO_BUSY = "The portal is too busy, so nothing was done. Try again shortly."


def is_for_them(path: str) -> bool:
    """A kill switch is left to Django's handler, so that it never waits behind the calls that it stops."""
    return path.startswith("/api/v1/") and path.removesuffix("/") not in rates.EMERGENCY_PATHS


class _TooBusy(Unavailable):
    headers = {"Retry-After": "1"}


def seconds_waited(request: HttpRequest) -> float:
    """How long the request waited for one of these threads, if it did."""
    return vars(request).get("seconds_waited", 0.0)


def refuse_if_late(request: HttpRequest) -> None:
    if seconds_waited(request) > MAX_WAIT_SECONDS:
        raise _TooBusy(TOO_BUSY)


class ApiThreads(BaseHandler):
    def __init__(self) -> None:
        super().__init__()
        # Django takes the list from nowhere but this setting. No request is being served yet.
        for_pages, settings.MIDDLEWARE = settings.MIDDLEWARE, settings.API_MIDDLEWARE
        try:
            self.load_middleware()
        finally:
            settings.MIDDLEWARE = for_pages
        self._threads = ThreadPoolExecutor(THREADS, "api", initializer=_keep_sqlite_open)

    async def respond(self, request: HttpRequest) -> HttpResponseBase:
        # A context of its own, so that nothing of one call is left in the thread for the next.
        work = partial(contextvars.Context().run, self._respond, request, time.monotonic())
        return await asyncio.get_running_loop().run_in_executor(self._threads, work)

    def _respond(self, request: Any, queued_at: float) -> HttpResponseBase:
        request.seconds_waited = time.monotonic() - queued_at
        signals.request_started.send(sender=type(self), scope=request.scope)
        response = self.get_response(request)
        response.close()  # here, since it gives this thread's connection back to the pool
        return response


def _keep_sqlite_open() -> None:
    """Has this thread keep its connection. SQLite has no pool, and reads the whole schema as it opens."""
    if connection.vendor == "sqlite":
        connection.settings_dict = connection.settings_dict | {"CONN_MAX_AGE": None}
