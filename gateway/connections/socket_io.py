"""One socket. It never blocks, so no firm can hold up another."""

import socket
import ssl
from collections import deque
from collections.abc import Callable, Iterable

from gateway.fix.framing import Framer
from gateway.fix.session import Resend

READ_BYTES = 131_072
# With this much unread, nothing more is taken from the firm. Past the next two limits it is dropped.
PAUSE_BYTES = 1 << 20
MAX_UNREAD_BYTES = 16 << 20
STALL_SECONDS = 10
RESENT_PER_WRITE = 500
MAX_QUEUED_RESENDS = 100
_NOT_NOW = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class Link:
    """A connected socket, with what waits to be written to it."""

    def __init__(self, connected: socket.socket, address: str, now: float) -> None:
        self.socket, self.address, self.opened_at = connected, address, now
        self.framer = Framer()
        self.is_logged_on = False
        self.handed_up_to = 0  # the last sequence number that was queued here
        self.allowance = MAX_UNREAD_BYTES
        self.resent_per_write = RESENT_PER_WRITE
        self.events = 0  # what the selector watches it for
        self._queue: deque[bytes | memoryview | Resend] = deque()
        self._bytes = self._resends = 0
        self._moved_at = now

    @property
    def is_drained(self) -> bool:
        return not self._queue

    @property
    def is_backed_up(self) -> bool:
        return self._bytes > PAUSE_BYTES or self._resends > MAX_QUEUED_RESENDS

    def overload(self, now: float) -> str:
        """Why the link must be dropped for reading too slowly, or nothing."""
        if self._bytes > self.allowance:
            return f"more than {MAX_UNREAD_BYTES >> 20} MB was waiting to be read"
        return (
            f"nothing was read for {STALL_SECONDS} seconds"
            if self._queue and now - self._moved_at > STALL_SECONDS
            else ""
        )

    def read(self) -> bytes | None:
        """What has come: None if nothing has, and empty at the end. Raises OSError."""
        try:
            return self.socket.recv(READ_BYTES)
        except _NOT_NOW:
            return None

    def enqueue(self, output: Iterable[bytes | Resend], now: float) -> None:
        if not self._queue:
            self._moved_at = now
        run: list[bytes] = []
        for item in (*output, None):
            if isinstance(item, bytes):
                run.append(item)
                continue
            if run:
                self._queue.append(joined := b"".join(run))
                self._bytes, run = self._bytes + len(joined), []
            if item:
                self._queue.append(item)
                self._resends += 1

    def drop_resends(self) -> None:
        """Forgets the resends that wait. After a reset, their numbers mean other messages."""
        self._queue = deque(item for item in self._queue if not isinstance(item, Resend))
        self._resends = 0

    def write(self, resent: Callable[[Resend], bytes], now: float) -> None:
        """Writes as much as the socket takes, and at most one part of a resend. Raises OSError."""
        has_resent = False
        while self._queue:
            head = self._queue[0]
            if isinstance(head, Resend):
                if has_resent:
                    return
                has_resent = True
                self._expand(head, resent)
                continue
            try:
                written = self.socket.send(head[:PAUSE_BYTES])
            except _NOT_NOW:
                return
            self._bytes, self._moved_at = self._bytes - written, now
            self._queue.popleft()
            if written < len(head):
                self._queue.appendleft(memoryview(head)[written:])

    def _expand(self, head: Resend, resent: Callable[[Resend], bytes]) -> None:
        part = Resend(head.first, min(head.last, head.first + self.resent_per_write - 1))
        self._queue.popleft()
        if part.last < head.last:
            self._queue.appendleft(Resend(part.last + 1, head.last))
        else:
            self._resends -= 1
        self._queue.appendleft(data := resent(part))
        self._bytes += len(data)
