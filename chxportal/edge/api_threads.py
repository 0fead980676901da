"""Answers the REST API's calls, each in one trip to a thread that lasts.

Django's ASGI handler starts a thread for each request, changes threads several times, and on SQLite opens the
database afresh. Streams and uploads need it. A call would spend most of its time there.
"""

import asyncio
import contextvars
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from asgiref.sync import sync_to_async
from django.conf import settings
from django.core import signals
from django.core.handlers.base import BaseHandler
from django.db import connection
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from core import rates

# Fewer than the database pool's 20 connections, so that a flood of quick calls leaves some for pages.
THREADS = 16
# After this a call gets a thread of its own. Those that last may all be waiting, as for a frozen host.
MAX_WAIT_SECONDS = 0.25


def is_for_them(path: str) -> bool:
    """A kill switch is left to Django's handler, so that it never waits behind the calls that it stops."""
    return path.startswith("/api/v1/") and path.removesuffix("/") not in rates.EMERGENCY_PATHS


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
        self._calls = 0  # running or queued

    async def respond(self, request: HttpRequest) -> HttpResponseBase:
        # A context of its own, so that nothing of one call is left in the thread for the next.
        queued = self._threads.submit(contextvars.Context().run, self._respond, request)
        answer = asyncio.wrap_future(queued)
        self._calls += 1
        try:
            if self._calls > THREADS:
                await asyncio.wait([answer], timeout=MAX_WAIT_SECONDS)
                if queued.cancel():  # which fails once it has started
                    return await sync_to_async(self._respond)(request)
            return await answer
        finally:
            self._calls -= 1

    def _respond(self, request: Any) -> HttpResponseBase:
        signals.request_started.send(sender=type(self), scope=request.scope)
        response = self.get_response(request)
        response.close()  # here, since it gives this thread's connection back to the pool
        return response


def _keep_sqlite_open() -> None:
    """Has this thread keep its connection. SQLite has no pool, and reads the whole schema as it opens."""
    if connection.vendor == "sqlite":
        connection.settings_dict = connection.settings_dict | {"CONN_MAX_AGE": None}
