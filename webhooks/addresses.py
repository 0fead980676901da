"""Which addresses a webhook may be sent to.

A firm chooses the URL, and the worker that posts to it sits inside the venue's network. So the URL is read
strictly, its name is resolved once, every answer is judged, and the caller connects to those very answers.
A name that later points somewhere else is caught, because each attempt does all this afresh.
"""

import re
import socket
import threading
from concurrent.futures import Future
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings

MAX_URL_LENGTH = 2000
MAX_HOST_LENGTH = 253
REGISTRATION_LOOKUP_SECONDS = 3

Address = IPv4Address | IPv6Address

NOT_IN_A_URL = re.compile(r"[^A-Za-z0-9._~:/?\[\]@!$&'()*+,;=%-]")
AUTHORITY = re.compile(r"(\[[0-9a-f:.]+\]|[a-z0-9_.-]+)(:[0-9]{1,5})?")
NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")
# A resolver reads a host that ends so as an IP address: 2130706433, 0x7f.1, 0177.0.0.1.
ENDS_IN_NUMBER = re.compile(r"(.*\.)?([0-9]+|0x[0-9a-f]*)\.?")

LOOPBACK = [ip_address("127.0.0.1"), ip_address("::1")]
NAT64 = ip_network("64:ff9b::/96")
GLOBAL_UNICAST = ip_network("2000::/3")
# What some releases of Python count as global: protocol assignments, tunnels that carry an IPv4 address,
# documentation, and the address at which Azure's hosts serve their virtual machines.
NOT_PUBLIC = [
    ip_network(each)
    for each in ("192.0.0.0/24", "192.88.99.0/24", "168.63.129.16/32", "2001::/23", "2002::/16", "3fff::/20")
]

NOT_A_URL = "Enter a full address, such as https://hooks.example.com/chx."
NEEDS_HTTPS = "The address must start with https://."


class Refused(Exception):
    """The venue does not send to this address. The text says why, and never quotes the address."""


class Unresolved(Exception):
    """The address's name gave no IP address. It may do so later."""


class Target(NamedTuple):
    """The parts of a URL that is well formed."""

    scheme: str
    authority: str  # the host and any port, as the Host header has them
    host: str
    port: int
    path: str  # with the query

    @property
    def masked(self) -> str:
        """The URL without its path and query, either of which may hold a credential."""
        return f"{self.scheme}://{self.authority}/{'' if self.path == '/' else '…'}"


def parse(url: str) -> Target:
    """Reads a URL, and raises Refused for any that two programs might read differently."""
    if len(url) > MAX_URL_LENGTH:
        raise Refused(f"An address has at most {MAX_URL_LENGTH:,} characters.")
    if odd := NOT_IN_A_URL.search(url):
        raise Refused(
            f"An address cannot hold {odd[0]!r}, which is character {odd.start() + 1:,}. "
            "Percent-encode it in a path, and write an international name in its xn-- form."
        )
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
    except ValueError:
        raise Refused(NOT_A_URL) from None
    if "@" in parts.netloc:
        raise Refused("Leave out the user name and password. A delivery's signature shows who sent it.")
    authority = parts.netloc.lower()
    if parts.scheme not in ("http", "https") or not AUTHORITY.fullmatch(authority) or port == 0:
        raise Refused(NOT_A_URL)
    if _literal(host) is None:
        if ENDS_IN_NUMBER.fullmatch(host):
            raise Refused("Write an IP address as four decimal numbers, with no leading zeros.")
        if len(host) > MAX_HOST_LENGTH or not NAME.fullmatch(host) or authority.startswith("["):
            raise Refused(NOT_A_URL)
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(parts.scheme, authority, host, port or (443 if parts.scheme == "https" else 80), path)


def check(url: str) -> Target:
    """Judges a URL that a firm registers. A name that does not resolve yet passes: each attempt checks it."""
    target = parse(url)
    with suppress(Unresolved):
        resolve(target, REGISTRATION_LOOKUP_SECONDS)
    return target


def resolve(target: Target, seconds: float) -> list[Address]:
    """The IP addresses to connect to. Raises Refused if any of them is not allowed, or else Unresolved."""
    known = _without_lookup(target.host)
    is_local = bool(known) and all(address.is_loopback for address in known)
    if target.scheme == "http" and not (settings.WEBHOOK_ALLOW_HTTP or (settings.DEMO and is_local)):
        raise Refused(NEEDS_HTTPS)
    if not all(map(_is_allowed, known)):
        raise Refused("The address must be on the public internet.")
    if settings.WEBHOOK_LOCAL_ONLY and not is_local:
        raise Unresolved("This venue sends only to its own machine, such as 127.0.0.1 or localhost.")
    found = known or _look_up_within(target.host, seconds)
    if not all(map(_is_allowed, found)):
        raise Refused("The address must be on the public internet, and its name leads elsewhere.")
    return found


def look_up(host: str) -> list[str]:
    """Asks the system's resolver for a name's IP addresses."""
    return [str(each[4][0]) for each in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


def _look_up_within(host: str, seconds: float) -> list[Address]:
    """Looks a name up on a thread, since the system's resolver takes no time limit."""
    answers: Future[list[str]] = Future()

    def ask() -> None:
        try:
            answers.set_result(look_up(host))
        except OSError:
            answers.set_result([])

    threading.Thread(target=ask, name="webhook-lookup", daemon=True).start()
    try:
        found = [_unmapped(ip_address(each)) for each in answers.result(seconds)]
    except TimeoutError:
        raise Unresolved("The name's lookup took too long.") from None
    if not found:
        raise Unresolved("The name was not found.")
    return list(dict.fromkeys(found))


def _without_lookup(host: str) -> list[Address]:
    """What an IP address or a name under localhost (RFC 6761) stands for. Nothing for any other name."""
    if address := _literal(host):
        return [address]
    return LOOPBACK if host.removesuffix(".").rpartition(".")[2] == "localhost" else []


def _literal(host: str) -> Address | None:
    try:
        return _unmapped(ip_address(host))
    except ValueError:
        return None


def _unmapped(address: Address) -> Address:
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address


def _is_allowed(address: Address) -> bool:
    if settings.DEMO and address.is_loopback:
        return True
    return _is_public(address) or any(address in network for network in settings.WEBHOOK_NETWORKS)


def _is_public(address: Address) -> bool:
    if address in NAT64:
        return _is_public(IPv4Address(address.packed[-4:]))
    if address.version == 6 and address not in GLOBAL_UNICAST:
        return False
    return address.is_global and not address.is_multicast and not any(address in each for each in NOT_PUBLIC)
