"""One POST to a firm's receiver, within one deadline. It touches no database.

h11 speaks the HTTP. The socket is ours because the usual clients resolve names themselves, and time each read
and not the whole, so a receiver that trickles bytes could hold them for ever. No proxy is used and no
redirect followed. Only the status and Retry-After are kept, so a webhook cannot be used to read a page.
"""

import os
import socket
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from functools import lru_cache
from http.client import responses
from typing import NamedTuple, TypeVar

import h11

from webhooks import addresses
from webhooks.addresses import Address, Target

MAX_ANSWER_BYTES = 64 * 1024
MAX_RETRY_AFTER_SECONDS = 3600
CHUNK_BYTES = 16 * 1024
# For each of a name's IP addresses but the last, so that a dead one leaves time for the others.
CONNECT_SECONDS = 4
# To read the rest of an answer once its status is known, which spares the receiver a reset.
LINGER_SECONDS = 0.5
USER_AGENT = "CHX-Portal-Webhooks/1"

Part = TypeVar("Part", bound=h11.Event)


class Answer(NamedTuple):
    """What came of an attempt. The text is ours, and holds nothing of the URL or the response."""

    text: str
    status_code: int | None = None
    retry_after_seconds: float = 0

    @property
    def is_success(self) -> bool:
        return self.status_code is not None and 200 <= self.status_code < 300


class _TooLong(Exception):
    pass


def post(url: str, headers: Mapping[str, str], body: bytes, *, seconds: float) -> Answer:
    """Posts JSON. Resolving, connecting, TLS, sending and reading take at most `seconds` together."""
    deadline = time.monotonic() + seconds
    try:
        target = addresses.parse(url)
        with _connect(target, addresses.resolve(target, seconds), deadline) as connection:
            return _answer(_exchange(connection, target, headers, body, deadline))
    except (addresses.Refused, addresses.Unresolved) as reason:
        return Answer(f"Not sent. {reason}")
    except TimeoutError:
        return Answer(f"No answer within {seconds:g} seconds.")
    except ssl.SSLCertVerificationError:
        return Answer("Its certificate has expired, is for another name, or is not from a trusted authority.")
    except ssl.SSLError:
        return Answer("The TLS connection failed.")
    except ConnectionRefusedError:
        return Answer("The connection was refused.")
    except OSError:
        return Answer("The connection failed.")
    except _TooLong:
        return Answer(f"The answer's headers were over {MAX_ANSWER_BYTES >> 10} KB.")
    except h11.RemoteProtocolError:
        return Answer("The connection gave no valid HTTP answer.")


def open_socket(address: Address, port: int, seconds: float) -> socket.socket:
    """Connects to an IP address, with no lookup."""
    connection = socket.socket(socket.AF_INET if address.version == 4 else socket.AF_INET6)
    try:
        connection.settimeout(seconds)
        connection.connect((str(address), port))
    except OSError:
        connection.close()
        raise
    return connection


def _connect(target: Target, found: list[Address], deadline: float) -> socket.socket:
    connection = _first_to_accept(found, target.port, deadline)
    if target.scheme == "http":
        return connection
    with connection:  # the TLS socket takes over its descriptor, so this closes it only on a failure
        context = _tls_context(os.environ.get("SSL_CERT_FILE"))
        connection.settimeout(_left(deadline))  # Python applies it to the handshake as a whole
        return context.wrap_socket(connection, server_hostname=target.host.removesuffix("."))


def _first_to_accept(found: list[Address], port: int, deadline: float) -> socket.socket:
    first_error = None
    for address in found:
        seconds = _left(deadline)
        try:
            return open_socket(
                address, port, seconds if address == found[-1] else min(seconds, CONNECT_SECONDS)
            )
        except OSError as error:
            first_error = first_error or error
    raise first_error or ConnectionError


@lru_cache(maxsize=1)
def _tls_context(authorities_file: str | None) -> ssl.SSLContext:
    """Verifies certificates and names. It is kept, since reading the authorities takes longer than a POST."""
    return ssl.create_default_context(cafile=authorities_file)


def _exchange(
    connection: socket.socket, target: Target, headers: Mapping[str, str], body: bytes, deadline: float
) -> h11.Response:
    http = h11.Connection(h11.CLIENT, max_incomplete_event_size=MAX_ANSWER_BYTES)
    fields = {
        "Host": target.authority,
        "User-Agent": USER_AGENT,
        "Content-Type": "application/json",
        "Content-Length": str(len(body)),
        "Connection": "close",
        **headers,
    }
    request = h11.Request(method="POST", target=target.path, headers=list(fields.items()))
    unsent = memoryview(http.send(request) + http.send(h11.Data(body)) + http.send(h11.EndOfMessage()))
    while unsent:
        connection.settimeout(_left(deadline))
        unsent = unsent[connection.send(unsent[:CHUNK_BYTES]) :]
    reader = _Reader(connection, http)
    response = reader.read_to(h11.Response, deadline)
    with suppress(OSError, h11.RemoteProtocolError, _TooLong):
        reader.read_to(h11.EndOfMessage, min(deadline, time.monotonic() + LINGER_SECONDS))
    return response


class _Reader:
    """Reads an answer, and no more than MAX_ANSWER_BYTES of it."""

    def __init__(self, connection: socket.socket, http: h11.Connection) -> None:
        self._connection, self._http, self._room = connection, http, MAX_ANSWER_BYTES

    def read_to(self, wanted: type[Part], deadline: float) -> Part:
        while not isinstance(part := self._http.next_event(), wanted):
            if part is h11.NEED_DATA:
                self._receive(deadline)
            elif not isinstance(part, h11.InformationalResponse | h11.Data):
                raise ConnectionError
        return part

    def _receive(self, deadline: float) -> None:
        if not self._room:
            raise _TooLong
        self._connection.settimeout(_left(deadline))
        received = self._connection.recv(min(CHUNK_BYTES, self._room))
        self._room -= len(received)
        self._http.receive_data(received)


def _left(deadline: float) -> float:
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return seconds


def _answer(response: h11.Response) -> Answer:
    code = response.status_code
    text = f"{code} {responses.get(code, '')}".strip()
    if 300 <= code < 400:
        text += ". Redirects are not followed."
    return Answer(text, code, _retry_after(dict(response.headers).get(b"retry-after", b"").decode("latin-1")))


def _retry_after(header: str) -> float:
    """The wait that the header asks for, as seconds or as a date. 0 if it cannot be read."""
    try:
        seconds = int(header) if header.isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return max(0, min(seconds, MAX_RETRY_AFTER_SECONDS))
