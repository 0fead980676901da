"""Server-sent events for pages that update themselves.

A page is made of panels. Each message is a whole panel, so a browser that reconnects, or reads slowly, needs
nothing that it missed. One task a web process renders a panel, however many browsers watch it.
"""

import asyncio
import logging
import random
import time
from collections.abc import AsyncIterator, Callable, Hashable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from django import db
from django.http import StreamingHttpResponse

from core import quotas
from core.quotas.pacing import Pacer
from market.live import book_changes
from market.transport.messages import Query

log = logging.getLogger(__name__)
Result = TypeVar("Result")

SIGN_OF_LIFE_SECONDS = 1
# A panel that has not been rendered for this long is no longer vouched for.
STALE_SECONDS = 2.5
SIGN_IN_CHECK_SECONDS = 3
# The most of the process's time that panels may take, all together, by following their books' changes.
HURRIED_SHARE = 0.3
# No screen is drawn more often.
MIN_REST_SECONDS = 1 / 60
# Roughly what it costs to send a panel to one browser.
SEND_SECONDS = 50e-6


@dataclass(frozen=True)
class Panel:
    """One part of a live page.

    All who ask for an equal panel get the same HTML, so `key` must cover who may see it.
    """

    name: str
    key: Hashable
    render: Callable[..., str] = field(compare=False)
    every_seconds: float = field(compare=False)
    # It is also rendered as soon as this changes.
    book: Query | None = field(default=None, compare=False)


class _Feed:
    def __init__(self, panel: Panel) -> None:
        self.message = b""
        self.rendered_at = time.monotonic()
        self.watchers: dict[asyncio.Event, Pacer | None] = {}
        self.task = asyncio.create_task(self._run(panel))

    async def _run(self, panel: Panel) -> None:
        outdated = asyncio.Event()
        with book_changes.following(panel.book, outdated) if panel.book else nullcontext():
            await self._refresh(panel, outdated)

    async def _refresh(self, panel: Panel, outdated: asyncio.Event) -> None:
        while True:
            outdated.clear()
            started = time.monotonic()
            try:
                html, cpu_seconds = await _in_thread(partial(_timed_render, panel))
            except Exception:
                log.exception("The %s panel could not be rendered", panel.name)
                await asyncio.sleep(1)
                continue
            self.rendered_at = time.monotonic()
            lines = "".join(f"data: {line}\n" for line in html.splitlines())
            message = f"data: {panel.name}\n{lines}\n".encode()
            if message != self.message:
                self.message = message
                for changed in self.watchers:
                    changed.set()
            due_in = max(panel.every_seconds - (self.rendered_at - started), panel.every_seconds / 4)
            rest = max(self._rest(cpu_seconds), min(due_in, self._hurried_rest(cpu_seconds)))
            await asyncio.sleep(rest)
            await _wait(outdated, due_in - rest)

    def _hurried_rest(self, cpu_seconds: float) -> float:
        """The rest that keeps this panel within its equal part of HURRIED_SHARE."""
        cost = cpu_seconds + SEND_SECONDS * len(self.watchers)
        return max(MIN_REST_SECONDS, cost * book_changes.count_followers() / HURRIED_SHARE)

    def _rest(self, cpu_seconds: float) -> float:
        """Splits a rendering's cost among the users who watch. The least busy of them sets the pace."""
        pacers = set(self.watchers.values())
        rests = [pacer.charge(cpu_seconds / len(pacers)) if pacer else 0 for pacer in pacers]
        return min(rests, default=0)


async def _wait(event: asyncio.Event, seconds: float) -> None:
    # Not `wait_for`, which loses a cancellation that comes with the event: the task would never end.
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


def _timed_render(panel: Panel) -> tuple[str, float]:
    started = time.thread_time()
    return panel.render(live=True), time.thread_time() - started


_feeds: dict[Panel, _Feed] = {}


async def _in_thread(work: Callable[[], Result]) -> Result:
    def run() -> Result:
        try:
            return work()
        finally:
            # These threads are few and last, and opening an SQLite database takes longer than most panels.
            if db.connection.vendor != "sqlite":
                db.close_old_connections()

    return await asyncio.to_thread(run)


async def messages(
    panels: list[Panel], still_allowed: Callable[[], bool], pacer: Pacer | None = None
) -> AsyncIterator[bytes]:
    """One browser's stream: each panel whenever it changes, until the user's sign-in ends."""
    changed = asyncio.Event()
    feeds = [_feeds.get(panel) or _feeds.setdefault(panel, _Feed(panel)) for panel in panels]
    for feed in feeds:
        feed.watchers[changed] = pacer
    sent = dict.fromkeys(feeds, b"")
    # Or streams that opened together, as after a restart, would check together, and hold up every panel.
    checked_at = time.monotonic() - random.uniform(0, SIGN_IN_CHECK_SECONDS)
    try:
        yield b"retry: 500\n\n"
        while True:
            changed.clear()
            news = [feed.message for feed in feeds if feed.message is not sent[feed]]
            sent = {feed: feed.message for feed in feeds}
            now = time.monotonic()
            if all(feed.message and now - feed.rendered_at < STALE_SECONDS for feed in feeds):
                news.append(b"event: fresh\ndata: \n\n")
            yield b"".join(news) or b":\n\n"
            if now - checked_at > SIGN_IN_CHECK_SECONDS:
                if not await _in_thread(still_allowed):
                    return
                checked_at = now
            await _wait(changed, SIGN_OF_LIFE_SECONDS)
    finally:
        for panel, feed in zip(panels, feeds, strict=True):
            del feed.watchers[changed]
            if not feed.watchers:
                del _feeds[panel]
                feed.task.cancel()


def stream(panels: list[Panel], still_allowed: Callable[[], bool]) -> StreamingHttpResponse:
    """The response for a live page, which counts against the user's cap."""
    quotas.take("streams")
    # Or it would be held, out of the pool, for as long as the browser listens.
    db.close_old_connections()
    return StreamingHttpResponse(
        messages(panels, still_allowed, quotas.current_pacer()),
        content_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )
