"""Reads REDIS_URL once, for every client.

redis-py and Celery each have a parser of their own. They differ over the database's number, over
parameters and over certificates, so neither is given the address as it was written.
"""

import os
import ssl
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlsplit

DEFAULT_PORT = 6379


def _number(kind: type[int] | type[float], lowest: int, highest: int) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            if lowest <= kind(text) <= highest:
                return kind(text)
        except ValueError:
            pass
        raise ValueError(f"a {'whole ' if kind is int else ''}number from {lowest} to {highest}")

    return read


def _choice(**meanings: Any) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if text.lower() not in meanings:
            raise ValueError(f"one of {', '.join(meanings)}")
        return meanings[text.lower()]

    return read


def _readable(path: str) -> str:
    if not os.access(path, os.R_OK):
        raise ValueError(f"a path that this user can read, and {path} is not")
    return path


def _client_name(text: str) -> str:
    if not all("!" <= character <= "~" for character in text):
        raise ValueError("ASCII, with no spaces")
    return text


_flag = _choice(true=True, false=False, yes=True, no=False, **{"1": True, "0": False})
_database = _number(int, 0, 2**31 - 1)
# The names are redis-py's. Celery takes the same names as transport options, and as TLS options.
TUNING: dict[str, Callable[[str], Any]] = {
    "client_name": _client_name,
    "health_check_interval": _number(int, 0, 86_400),
    "max_connections": _number(int, 10, 100_000),
    "socket_connect_timeout": _number(float, 1, 60),
    "socket_keepalive": _flag,
    "socket_timeout": _number(float, 1, 60),  # a blocking read lasts half a second
}
TLS: dict[str, Callable[[str], Any]] = {
    "ssl_ca_certs": _readable,
    "ssl_ca_data": str,
    "ssl_ca_path": _readable,
    "ssl_cert_reqs": _choice(required=ssl.CERT_REQUIRED, optional=ssl.CERT_OPTIONAL, none=ssl.CERT_NONE),
    "ssl_certfile": _readable,
    "ssl_check_hostname": _flag,
    "ssl_ciphers": str,
    "ssl_keyfile": _readable,
    "ssl_min_version": _choice(**{"771": ssl.TLSVersion.TLSv1_2, "772": ssl.TLSVersion.TLSv1_3}),
    "ssl_password": str,
}
PARAMETERS = {"db": _database, "username": str, "password": str, **TUNING, **TLS}


@dataclass(frozen=True)
class RedisAddress:
    """All that REDIS_URL says, in the forms that redis-py and Celery take."""

    host: str
    port: int
    socket_path: str  # in place of the host and port
    db: int
    username: str
    password: str = field(repr=False)
    tuning: dict[str, Any]
    tls: dict[str, Any] = field(repr=False)  # empty without TLS

    def __str__(self) -> str:
        """The server, for a message. It holds no password."""
        return self.socket_path or f"{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"

    def client_options(self) -> dict[str, Any]:
        """Arguments for `redis.Redis`."""
        place = {"host": self.host, "port": self.port, "ssl": bool(self.tls)}
        return {
            **({"unix_socket_path": self.socket_path} if self.socket_path else place),
            "db": self.db,
            "username": self.username or None,
            "password": self.password or None,
            **self.tuning,
            **self.tls,
        }

    def celery_url(self) -> str:
        """The broker's address. `tuning` and `tls` go to Celery as settings of their own."""
        sign_in = f"{quote(self.username, safe='')}:{quote(self.password, safe='')}@"
        sign_in = sign_in if self.username or self.password else ""
        if self.socket_path:
            return f"redis+socket://{sign_in}{quote(self.socket_path)}?virtual_host={self.db}"
        return f"{'rediss' if self.tls else 'redis'}://{sign_in}{self}/{self.db}"


def parse(url: str) -> RedisAddress:
    """Reads a Redis address. Raises ValueError, with a message that never quotes a password."""
    parts, port = _split(url)
    given = _parameters(parts.query)
    is_socket = parts.scheme == "unix"
    in_address: dict[str, Any] = {
        "username": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "db": "" if is_socket else _path_number(parts.path),
    }
    for name, value in in_address.items():
        if value != "" and given.setdefault(name, value) != value:
            raise ValueError(f"REDIS_URL gives two different values for {name}. Keep one.")
    return RedisAddress(
        host=unquote(parts.hostname or "localhost"),
        port=port,
        socket_path=unquote(parts.path) if is_socket else "",
        db=given.get("db", 0),
        username=given.get("username", ""),
        password=given.get("password", ""),
        tuning={name: value for name, value in given.items() if name in TUNING},
        tls=_tls(parts.scheme, {name: value for name, value in given.items() if name in TLS}),
    )


def _split(url: str) -> tuple[SplitResult, int]:
    escapes = "In a password, write / ? # @ [ ] and % as %2F %3F %23 %40 %5B %5D and %25."
    if not url.lower().startswith(("redis://", "rediss://", "unix://")):
        raise ValueError("REDIS_URL must start with redis://, rediss:// or unix://.")
    try:
        parts = urlsplit(url)
        port = parts.port or DEFAULT_PORT
    except ValueError:
        raise ValueError(f"REDIS_URL has no valid host and port. {escapes}") from None
    if parts.fragment or any("@" in pair.partition("=")[0] for pair in parts.query.split("&")):
        raise ValueError(f"REDIS_URL cannot be read. {escapes}")
    if parts.scheme == "unix" and (parts.hostname or not parts.path):
        raise ValueError("REDIS_URL must name a socket by its full path, as in unix:///run/redis/redis.sock.")
    return parts, port


def _path_number(path: str) -> float | str:
    try:
        return _database(path.strip("/")) if path.strip("/") else ""
    except ValueError:
        raise ValueError("The path in REDIS_URL must be a database's number, as in redis://host/0.") from None


def _parameters(query: str) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, text in parse_qsl(query, keep_blank_values=True):
        if (name, text) == ("protocol", "2"):  # what the portal speaks anyway
            continue
        if name not in PARAMETERS:
            raise ValueError(
                f"REDIS_URL has the parameter {name!r}, which the portal does not take. "
                f"It takes {', '.join(PARAMETERS)}."
            )
        if name in given:
            raise ValueError(f"REDIS_URL has the parameter {name} twice. Keep one.")
        try:
            given[name] = PARAMETERS[name](text)
        except ValueError as error:
            raise ValueError(f"{name} in REDIS_URL must be {error}.") from None
    return given


def _tls(scheme: str, given: dict[str, Any]) -> dict[str, Any]:
    if scheme != "rediss":
        if given:
            raise ValueError(f"REDIS_URL has {next(iter(given))}, so it must start with rediss://.")
        return {}
    options = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True} | given
    if options["ssl_cert_reqs"] == ssl.CERT_NONE:
        options["ssl_check_hostname"] = False
    return options
