"""Lets only a few of one browser's requests into Django at a time. The rest wait their turn.

It takes a database connection to learn whose a request is. Hundreds arriving together would empty the pool
before any cap could refuse them, and orders would fail.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from weakref import WeakValueDictionary

from django.conf import settings
from django.http import HttpRequest

PAGES_AT_ONCE = 4

_queues: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()


@asynccontextmanager
async def turn(request: HttpRequest) -> AsyncIterator[Callable[[], object]]:
    """Waits for the request's turn. Yields a function, safe in any thread, that ends the turn early."""
    browser = request.COOKIES.get(settings.SESSION_COOKIE_NAME) or request.META.get("REMOTE_ADDR", "")
    queue = _queues.setdefault(browser, asyncio.Semaphore(PAGES_AT_ONCE))
    loop, is_over = asyncio.get_running_loop(), False

    def end() -> None:
        nonlocal is_over
        if not is_over:
            is_over = True
            queue.release()

    await queue.acquire()
    try:
        yield lambda: loop.call_soon_threadsafe(end)
    finally:
        end()
