"""Has the gateway's selector wake at the hosts' word of a commit.

Nothing depends on that word but promptness: the gateway reads the journals, and also of its own accord.
"""

import selectors
import threading
from typing import Any

from redis import RedisError

from market.transport import redis_client, redis_keys

RETRY_SECONDS = 0.25
# So that a connection that has died in silence is found out.
PING_SECONDS = 5


class Wakeup:
    """A subscription in Redis. A thread makes it, so that no firm waits for a Redis that does not answer."""

    def __init__(self, selector: selectors.BaseSelector) -> None:
        self._selector, self._pool = selector, redis_client.connection().connection_pool
        self._link: Any = None
        self._watched: selectors.SelectorKey | None = None
        self._pinged_at = 0.0
        self._closing = threading.Event()
        self._start_subscribing(pause_seconds=0)

    def _start_subscribing(self, *, pause_seconds: float) -> None:
        self._thread = threading.Thread(target=self._subscribe, args=[pause_seconds], daemon=True)
        self._thread.start()

    def _subscribe(self, pause_seconds: float) -> None:
        while not (self._link or self._closing.wait(pause_seconds)):
            link, pause_seconds = None, RETRY_SECONDS
            try:
                link = self._pool.get_connection()
                link.send_command("SUBSCRIBE", redis_keys.commits_channel())
                link.read_response()
                self._link = link
            except RedisError:
                self._give_back(link)

    def tend(self, now: float) -> None:
        """Watches a subscription that is new, and pings one that is not."""
        if self._link and not self._watched:
            self._watched = self._selector.register(self._link._sock.fileno(), selectors.EVENT_READ, self)
            self._pinged_at = now
        elif self._watched and now - self._pinged_at > PING_SECONDS:
            self._pinged_at = now
            try:
                self._link.send_command("PING", check_health=False)
            except RedisError:
                self._start_again()

    def clear(self) -> None:
        """Reads what the selector woke for."""
        try:
            while self._link.can_read():
                self._link.read_response()
        except RedisError:
            self._start_again()

    def _start_again(self) -> None:
        self._drop()
        self._start_subscribing(pause_seconds=RETRY_SECONDS)

    def _drop(self) -> None:
        if self._watched:
            self._selector.unregister(self._watched.fd)
        self._give_back(self._link)
        self._link = self._watched = None

    def _give_back(self, link: Any) -> None:
        if link:
            link.disconnect()
            self._pool.release(link)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._drop()
