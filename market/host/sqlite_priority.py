"""Keeps a host's commits prompt on SQLite, where it shares one write lock and one log with every process."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import db

# Ten times SQLite's own. The commit that fills the log copies it into the database, and that is then
# nearly always another process's.
CHECKPOINT_PAGES = 10_000
RETRY_MILLISECONDS = 1


@contextmanager
def first_in_line() -> Iterator[None]:
    """Has this thread's connection ask for the write lock every millisecond, for as long as it would wait.

    SQLite's own pauses grow to 100 ms, and so miss the gaps between a busy projector's transactions.
    """
    connection = db.connection
    if connection.vendor != "sqlite":
        yield
        return
    patience_seconds = connection.settings_dict["OPTIONS"]["timeout"]

    def keep_trying(execute: Callable[..., Any], *statement: Any) -> Any:
        give_up_at = time.monotonic() + patience_seconds
        while True:
            try:
                return execute(*statement)
            except db.OperationalError as error:
                code = getattr(error.__cause__, "sqlite_errorcode", 0)
                if code & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > give_up_at:
                    raise

    with connection.cursor() as cursor:
        cursor.execute(f"PRAGMA busy_timeout = {RETRY_MILLISECONDS}")
        cursor.execute(f"PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES}")
    try:
        with connection.execute_wrapper(keep_trying):
            yield
    finally:
        connection.close()  # the next has the usual settings
