"""The names of the keys and channels through which hosts and their clients meet in Redis."""

from django.conf import settings


def _key(shard: int, name: str) -> str:
    # With the count in the name, a process that is set to another split finds no host, not the wrong one.
    return f"{settings.REDIS_PREFIX}:{shard}of{settings.SHARDS}:{name}"


def stream_key(shard: int) -> str:
    """The stream of envelopes for a shard's host."""
    return _key(shard, "commands")


def heartbeat_key(shard: int) -> str:
    """The key that shows a shard's leader to be alive. It holds its term."""
    return _key(shard, "heartbeat")


def watched_key(shard: int) -> str:
    """A sorted set of queries, as JSON, by the time at which each was last wanted."""
    return _key(shard, "watched")


def broker_key() -> str:
    """The key that the gateway keeps alive while the routing broker is logged on."""
    return f"{settings.REDIS_PREFIX}:broker"


def commits_channel() -> str:
    """The channel on which each host says that its journal has grown."""
    return f"{settings.REDIS_PREFIX}:commits"


def view_key(query: bytes) -> bytes:
    return f"{settings.REDIS_PREFIX}:view:".encode() + query


def changed_views_key() -> str:
    """A short stream on which hosts name the view keys of the books that they have just changed."""
    return f"{settings.REDIS_PREFIX}:changed"


def claim_key(entry_key: str) -> str:
    """The key that holds the shard to which a new order is on its way."""
    return f"{settings.REDIS_PREFIX}:claim:{entry_key}"


def reply_key(envelope_id: str) -> str:
    return f"{settings.REDIS_PREFIX}:reply:{envelope_id}"
