"""Server-sent events for pages that update themselves.

Each message is the whole fragment, so a browser that reconnects, or reads slowly, needs nothing that
it missed. One task a web process renders it, however many browsers watch.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable, Hashable

from django import db
from django.http import StreamingHttpResponse

log = logging.getLogger(__name__)

REFRESH_SECONDS = 0.25
# Browsers then reconnect, which checks the sign-in again.
STREAM_LIFE_SECONDS = 60


class _Feed:
    def __init__(self, render: Callable[[], str]) -> None:
        self.html = ""
        self.watchers = 0
        self.rendered = asyncio.Condition()
        self.task = asyncio.create_task(self._refresh(render))

    async def _refresh(self, render: Callable[[], str]) -> None:
        while True:
            try:
                self.html = await asyncio.to_thread(_with_connection, render)
            except Exception:
                # Browsers hear nothing, and so say that they are stale.
                log.exception("A live fragment could not be rendered")
                await asyncio.sleep(1)
                continue
            async with self.rendered:
                self.rendered.notify_all()
            await asyncio.sleep(REFRESH_SECONDS)


_feeds: dict[Hashable, _Feed] = {}


def _with_connection(render: Callable[[], str]) -> str:
    try:
        return render()
    finally:
        db.close_old_connections()


async def _messages(key: Hashable, render: Callable[[], str]) -> AsyncIterator[str]:
    feed = _feeds[key] = _feeds.get(key) or _Feed(render)
    feed.watchers += 1
    try:
        yield "retry: 500\n\n"
        sent = None
        end = time.monotonic() + STREAM_LIFE_SECONDS
        while time.monotonic() < end:
            async with feed.rendered:
                await feed.rendered.wait()
            if feed.html == sent:
                yield "event: same\ndata: \n\n"
            else:
                sent = feed.html
                yield "".join(f"data: {line}\n" for line in sent.splitlines()) + "\n"
    finally:
        feed.watchers -= 1
        if not feed.watchers:
            del _feeds[key]
            feed.task.cancel()


def stream(key: Hashable, render: Callable[[], str]) -> StreamingHttpResponse:
    """All who ask with one key get the same HTML, so the key must cover who may see it."""
    # Or it would be held, out of the pool, for as long as the browser listens.
    db.close_old_connections()
    return StreamingHttpResponse(
        _messages(key, render), content_type="text/event-stream", headers={"X-Accel-Buffering": "no"}
    )
