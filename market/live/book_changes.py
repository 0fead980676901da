"""Tells a web process's live panels at once that a host has posted a new state of their book.

Nothing depends on it but promptness: each panel is also rendered of its own accord.
"""

import asyncio
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import msgspec
from redis import RedisError

from market.transport import messages, redis_client, redis_keys

BLOCK_MILLISECONDS = 500
RETRY_SECONDS = 1

# Each event, with the view key of its book.
_followers: dict[asyncio.Event, bytes] = {}
_listeners: list[asyncio.Task[None]] = []


@contextmanager
def following(book: messages.Query, changed: asyncio.Event) -> Iterator[None]:
    """Sets the event whenever the book changes. One task listens for all, while there are any."""
    if not _followers:
        _listeners.append(asyncio.create_task(_listen()))
    _followers[changed] = redis_keys.view_key(msgspec.json.encode(book))
    try:
        yield
    finally:
        del _followers[changed]
        if not _followers:
            _listeners.pop().cancel()


def count_followers() -> int:
    return len(_followers)


async def _listen() -> None:
    # A thread of its own, which ends when this is dropped, since it spends its life waiting.
    thread, position = ThreadPoolExecutor(1, "book-changes"), b"0"
    while True:
        try:
            position, keys = await asyncio.get_running_loop().run_in_executor(thread, _read, position)
        except RedisError:
            await asyncio.sleep(RETRY_SECONDS)
            continue
        for changed, key in _followers.items():
            if key in keys:
                changed.set()


def _read(position: bytes) -> tuple[bytes, set[bytes]]:
    """Waits for entries after that position. Returns the new position, and the view keys that they name."""
    found = redis_client.connection().xread(
        {redis_keys.changed_views_key(): position}, block=BLOCK_MILLISECONDS
    )
    if not found:
        return position, set()
    entries = found[0][1]
    return entries[-1][0], {key for _, fields in entries for key in fields}
