"""Whether the database can be used, and if not, why."""

import shutil
import time
from pathlib import Path

from django import db
from django.core.cache import cache
from django.db import connection, transaction

from core.problems import Problem

# Anyone may call a probe, so a write that succeeded is believed for this long.
WRITE_BELIEVED_SECONDS = 0.5
MIN_FREE_BYTES = 1_000_000
_written_at = float("-inf")


NO_ANSWER = Problem("The database is not available.", "Start it, or correct DATABASE_URL.")
DISK_FULL = Problem("The database's disk is full.", "Free some space. The venue then resumes unaided.")
CANNOT_WRITE = Problem("The database cannot write to its disk.", "Check the disk and its limits.")
READ_ONLY = Problem("The database is read-only.", "Name the primary in DATABASE_URL, or allow writes.")
BUSY = Problem("The database is locked by another writer.", "Wait for that work, or end it.")
NO_CONNECTION = Problem("The database has no free connection.", "Raise its limit, or its pooler's.")

_BY_CODE = {
    "25006": READ_ONLY,
    "53100": DISK_FULL,
    "58030": CANNOT_WRITE,
    "SQLITE_BUSY": BUSY,
    "SQLITE_FULL": DISK_FULL,
    "SQLITE_IOERR": CANNOT_WRITE,
    "SQLITE_READONLY": READ_ONLY,
}
# For errors that come with no code of their own, as all do while connecting.
_BY_WORDS = {
    "No space left on device": DISK_FULL,
    "Disk quota exceeded": DISK_FULL,
    "File too large": CANNOT_WRITE,
    "too many clients": NO_CONNECTION,
    "query_wait_timeout": NO_CONNECTION,
}


def outage_behind(error: BaseException | None) -> Problem | None:
    """What is wrong with the database, if the error came of that and not of the request or of a bug.

    It looks through errors that wrap another: Django reports a session that it cannot save as a bad request.
    """
    found = None
    while error is not None:
        code = getattr(error, "sqlstate", None) or getattr(error, "sqlite_errorname", "")
        if known := _BY_CODE.get("_".join(code.split("_")[:2])):
            return known
        if isinstance(error, db.OperationalError | db.InterfaceError | db.InternalError):
            if named := next((each for words, each in _BY_WORDS.items() if words in str(error)), None):
                return named
            found = found if isinstance(error, db.InternalError) else NO_ANSWER
        error = error.__cause__ or error.__context__
    return found


def problem() -> Problem | None:
    """What is wrong with the database, if anything. It writes too, since a full disk still answers reads."""
    global _written_at
    try:
        if time.monotonic() - _written_at < WRITE_BELIEVED_SECONDS:
            cache.get("probe")
            return None
        if not _has_room():
            return DISK_FULL
        cache.set("probe", time.time())
    except db.Error as error:
        _written_at = float("-inf")
        return outage_behind(error) or NO_ANSWER
    _written_at = time.monotonic()
    return None


def _has_room() -> bool:
    """Whether the disk has space. A small write proves little: it may still fit in a file that exists."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        return shutil.disk_usage(Path(connection.settings_dict["NAME"]).parent).free >= MIN_FREE_BYTES
    # PostgreSQL does not report its free space. These rows outgrow the memory, so it must make a new file.
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL work_mem = '64kB'")
        cursor.execute("SELECT count(*) FROM generate_series(1, 5000)")
    return True
