"""What passes through Redis between the engine host and its clients. None of it need survive."""

from functools import cache
from typing import Any

import msgspec
import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

from core import redis_url

# No deadline lies further than this from the sender's last look at the journal,
# so the host need remember a key for little longer.
LONGEST_DEADLINE_SECONDS = 30
# Longer than any blocking read, so that only a server that hangs runs into it.
SOCKET_TIMEOUT_SECONDS = 2


class Intervention(msgspec.Struct, frozen=True, omit_defaults=True):
    """Who at the exchange gave a command, and why. The audit trail takes it from the journal."""

    name: str
    user_id: int | None
    why: str
    firm_id: None = None


class AwayExecution(msgspec.Struct, frozen=True):
    """How the routing broker named an execution, for the record in case it pairs with no order."""

    route: str
    execution: str
    venue: str


class Entry(msgspec.Struct, omit_defaults=True, gc=False):
    """One command. The journal stores these, so a field may be added but never changed."""

    command: msgspec.Raw
    # Of the entries with one key, only the first that the engine accepts is applied.
    key: str = ""
    client_order_id: str = ""
    user: str = ""
    # The order's `chx_only` flag is its account's default, and not part of what the firm sent.
    chx_only_by_default: bool = False
    intervention: Intervention | None = None
    # The FIX connection that it came by. Its key is then used up even if the engine rejects it.
    connection: int = 0
    # For a cancel or replace by FIX, `client_order_id` is the request's own, and this is the order's.
    amends: str = ""
    away: AwayExecution | None = None
    # For reports by FIX: the header fields that address them, and the symbol and suffix if sent apart.
    reply_address: str = ""
    symbol_parts: tuple[str, str] | None = None
    # A MaxFloor that covered the whole order, so that the engine has none. A replace may not outgrow it.
    max_floor: int = 0


def fix_key(connection_id: int, day: str, client_id: str) -> str:
    """What a host knows a FIX request by. A ClOrdID is unique only on its connection and day."""
    return f"fix{connection_id}:{day}:{client_id}"


class Query(msgspec.Struct, frozen=True):
    """A read, answered from committed state and not journaled."""

    view: str
    symbol: str = ""
    levels: int = 0
    orders: int = 0
    shard: int = 1  # for a view that names no symbol


class Envelope(msgspec.Struct, omit_defaults=True, gc=False):
    id: str
    deadline: float
    entries: list[Entry] = []
    queries: list[Query] = []
    quiet: bool = False  # its sender reads the journal, and wants no reply


class Rejection(msgspec.Struct):
    reason: str
    text: str


class Reply(msgspec.Struct, omit_defaults=True, gc=False):
    # Of the first entry that was applied, if any was.
    batch_number: int = 0
    first_seq: int = 0
    expired: bool = False
    # By the entry's place in its envelope.
    rejections: dict[int, Rejection] = {}
    answers: list[Any] = []


def entry(command: dict[str, Any], **origin: Any) -> Entry:
    """`op` goes first, so that the kind of a command can be told without parsing it."""
    return Entry(msgspec.Raw(msgspec.json.encode({"op": None} | command)), **origin)


def prefixes(*ops: str) -> tuple[bytes, ...]:
    """What the commands of these kinds start with."""
    return tuple(b'{"op":"%s"' % op.encode() for op in ops)


def _key(shard: int, name: str) -> str:
    # With the count in the name, a process that is set to another split finds no host, not the wrong one.
    return f"{settings.REDIS_PREFIX}:{shard}of{settings.SHARDS}:{name}"


def stream_key(shard: int) -> str:
    return _key(shard, "commands")


def heartbeat_key(shard: int) -> str:
    """Holds the leader's term."""
    return _key(shard, "heartbeat")


def watched_key(shard: int) -> str:
    """A sorted set of queries, as JSON, by the time at which each was last wanted."""
    return _key(shard, "watched")


def broker_key() -> str:
    """The gateway keeps it alive while the routing broker is logged on."""
    return f"{settings.REDIS_PREFIX}:broker"


def commits_channel() -> str:
    """Each host publishes here when its journal has grown."""
    return f"{settings.REDIS_PREFIX}:commits"


def view_key(query: bytes) -> bytes:
    return f"{settings.REDIS_PREFIX}:view:".encode() + query


def claim_key(entry_key: str) -> str:
    """Holds the shard that a new order with this key is on its way to."""
    return f"{settings.REDIS_PREFIX}:claim:{entry_key}"


def reply_key(envelope_id: str) -> str:
    return f"{settings.REDIS_PREFIX}:reply:{envelope_id}"


def connection() -> Any:
    return _connection(settings.REDIS_URL)


@cache
def _connection(url: str) -> redis.Redis:
    defaults = {
        "socket_connect_timeout": 1,
        "socket_timeout": SOCKET_TIMEOUT_SECONDS,
        "max_connections": 1000,
    }
    options: dict[str, Any] = defaults | redis_url.parse(url).client_options()
    # The caller decides what a failure means, so the library must not retry behind its back.
    return redis.Redis(**options, retry=Retry(NoBackoff(), 0), protocol=2)
