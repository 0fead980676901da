"""What the portal needs of each PostgreSQL session, whether it is direct or through a pooler."""

from contextlib import closing
from typing import Any
from weakref import WeakSet

from django import db
from django.db.backends.base.base import BaseDatabaseWrapper

IDLE_IN_TRANSACTION = "60s"
SHARED = (
    "DATABASE_URL names a pooler that shares sessions between clients, as PgBouncer's transaction mode does. "
    "An engine host leads by holding its session's lock, so set pool_mode = session."
)
_prepared: WeakSet[Any] = WeakSet()


def prepare(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    """Sets up a new session, on `connection_created`. That is also sent each time the pool lends one."""
    if connection.vendor == "postgresql" and connection.connection not in _prepared:
        limit_idle_transactions(connection)
        _prepared.add(connection.connection)


def limit_idle_transactions(connection: Any) -> None:
    """Keeps a frozen client from holding a lock for good. A limit that DATABASE_URL gives is kept.

    It is a statement because PgBouncer refuses, or drops, settings that are sent while connecting.
    """
    name = "idle_in_transaction_session_timeout"
    is_given = name in connection.settings_dict["OPTIONS"].get("options", "")
    statement = f"RESET {name}" if is_given else f"SET {name} = '{IDLE_IN_TRANSACTION}'"
    with connection.wrap_database_errors:
        connection.connection.execute(statement)


def give_back() -> None:
    """Returns this thread's connection to the pool, if it came from one. Call it before a long wait."""
    if getattr(db.connection, "pool", None) and not db.connection.in_atomic_block:
        db.connection.close()


def is_shared() -> bool:
    """Whether a pooler moves clients between server sessions, which would part a leader from its lock."""
    connection: Any = db.connection
    if connection.vendor != "postgresql":
        return False
    # A pooler makes up the process id that it gives a client at the start.
    if _server_process(connection) == connection.connection.info.backend_pid:
        return False
    with closing(db.connections.create_connection("default")) as other:
        ours, theirs = set(), set()
        # In this order they meet or move, whether the pooler reuses its last session or takes each in turn.
        for _ in range(3):
            ours |= {_server_process(connection), _server_process(connection)}
            theirs |= {_server_process(other), _server_process(other)}
    return len(ours) > 1 or len(theirs) > 1 or ours == theirs


def _server_process(connection: BaseDatabaseWrapper) -> int:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_backend_pid()")
        return cursor.fetchone()[0]
