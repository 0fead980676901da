"""Turns the hosts' word of a commit into something that a selector can wait for."""

import socket
import threading
from contextlib import closing, suppress

from redis import RedisError

from market.transport import redis_client, redis_keys


class Wakeup:
    def __init__(self) -> None:
        self.socket, self._bell = socket.socketpair()
        self._bell.setblocking(False)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def _listen(self) -> None:
        """Rings the bell at each commit.

        Nothing depends on it but promptness: the gateway also looks of its own accord.
        """
        while not self._closing.is_set():
            with suppress(RedisError), closing(redis_client.connection().pubsub()) as subscription:
                subscription.subscribe(redis_keys.commits_channel())
                while not self._closing.is_set():
                    if subscription.get_message(timeout=0.2):
                        with suppress(BlockingIOError):
                            self._bell.send(b"!")
            self._closing.wait(0.25)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self.socket.close()
        self._bell.close()
