"""HTTP clients that do as little as they can, since they share two cores with what is timed."""

import re
import selectors
import socket
from collections.abc import Iterator
from contextlib import ExitStack
from time import perf_counter, sleep
from typing import NamedTuple

# Connections that arrive together all go to the worker that wakes first.
CONNECT_GAP_SECONDS = 0.003
_LENGTH = re.compile(rb"\r\ncontent-length: (\d+)", re.IGNORECASE)


class Timing(NamedTuple):
    rate: float  # calls a second
    seconds: list[float]  # of each call


def request(method: str, path: str, authorization: str, body: bytes = b"") -> bytes:
    head = f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: {authorization}\r\n"
    if body:
        head += f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
    return f"{head}\r\n".encode() + body


def run(port: int, requests: Iterator[bytes], *, clients: int, seconds: float, expected: bytes) -> Timing:
    """Each client sends its next request once the last is answered. An answer must hold `expected`."""
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        links = [stack.enter_context(_connect(port)) for _ in range(clients)]
        sent_at, received, took = {}, {}, []

        def send(link: socket.socket) -> None:
            data = next(requests)
            sent_at[link], received[link] = perf_counter(), b""
            link.sendall(data)

        started = perf_counter()
        for link in links:
            selector.register(link, selectors.EVENT_READ, link)
            send(link)
        while sent_at:
            if not (ready := selector.select(60)):
                raise TimeoutError("The server did not answer.")
            for link in (key.data for key, _ in ready):
                if not (data := link.recv(1 << 16)):
                    raise ConnectionError("The server closed a connection.")
                received[link] += data
                if _is_whole(received[link], expected):
                    took.append(perf_counter() - sent_at.pop(link))
                    if perf_counter() - started < seconds:
                        send(link)
                    else:
                        selector.unregister(link)
        return Timing(len(took) / (perf_counter() - started), took)


def _connect(port: int) -> socket.socket:
    link = socket.create_connection(("127.0.0.1", port))
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    sleep(CONNECT_GAP_SECONDS)
    return link


def _is_whole(answer: bytes, expected: bytes) -> bool:
    head, blank, body = answer.partition(b"\r\n\r\n")
    if not blank:
        return False
    length = _LENGTH.search(head)
    if length and len(body) < int(length[1]):
        return False
    if not (length and head.startswith(b"HTTP/1.1 20") and expected in body):
        raise RuntimeError(f"A call failed: {answer[:2000]!r}")
    return True
