"""Chooses which of a shard's hosts leads it. The others are standbys, which follow the journal.

A lock alone cannot be trusted: a leader may freeze, lose it, and wake believing that it still leads. So there
are two parts.

- **The lock chooses.** Under PostgreSQL it is an advisory lock in a session of its own, which the server ends
  after a short silence. A thread pings that session, and stops if the host's loop has hung. So a leader that
  is dead, frozen, cut off or stuck loses the lock, and a standby takes it. Under SQLite it is a lock on a
  file, which passes on only when its holder dies.
- **The term enforces.** A new leader first raises the shard's term (`journal.begin_term`). Each journal row
  is inserted by one statement that checks the term (`journal.append`), so an old leader commits nothing more.
  It gets LostLeadership, drops its books and stands by.

Queries commit nothing, so the term does not guard them. A host whose last ping is too old for it to be
certain of the lock reads the term before it answers. The FIX gateway is chosen in the same way.
"""

import fcntl
import threading
import time
from contextlib import suppress

from django import db

LOCK_CLASS = 0x434858  # "CHX", to keep clear of other users of advisory locks
PING_SECONDS = 0.4
# PostgreSQL ends a leader's sessions after this much silence, and their locks go with them.
SILENCE_SECONDS = 2.5
# A host whose loop has hung stops pinging, so that it is replaced like a frozen one.
HUNG_SECONDS = 60


class FileLock:
    """A shard's lock under SQLite, where all processes are on one machine.

    It passes on when its holder dies.
    """

    lost = False
    is_certain = True

    def __init__(self, shard: int) -> None:
        self._file = open(f"{db.connection.settings_dict['NAME']}.shard-{shard}.lock", "a")  # noqa: SIM115

    def acquire(self) -> bool:
        with suppress(BlockingIOError):
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        return False

    def note_progress(self) -> None:
        """Does nothing, since nothing can take a file's lock from a live process."""

    def close(self) -> None:
        self._file.close()


class AdvisoryLock:
    """A shard's lock under PostgreSQL.

    It has a session of its own, which a thread keeps from falling silent.
    """

    def __init__(self, shard: int) -> None:
        self._shard = shard
        self._session = db.connections.create_connection("default")
        self._session.inc_thread_sharing()
        self._closing = threading.Event()
        self._pinger = threading.Thread(target=self._keep_pinging, daemon=True)
        self._pinged_at = 0.0
        self._progress_at: float | None = None  # recovery may take any time
        self.lost = False

    def acquire(self) -> bool:
        """Takes the lock if it is free, and says whether it did."""
        started, milliseconds = time.monotonic(), int(SILENCE_SECONDS * 1000)
        with self._session.cursor() as cursor:
            cursor.execute(
                "SELECT CASE WHEN pg_try_advisory_lock(%s, %s) "
                "THEN set_config('idle_session_timeout', %s, false) END",
                [LOCK_CLASS, self._shard, str(milliseconds)],
            )
            if cursor.fetchone()[0] is None:
                return False
        self._pinged_at = started
        self._pinger.start()
        # Or a leader frozen in a transaction could hold a row that its successor needs.
        with db.connection.cursor() as cursor:
            cursor.execute(f"SET idle_in_transaction_session_timeout = {milliseconds}")
        return True

    @property
    def is_certain(self) -> bool:
        """Whether too little time has passed for the lock to have been taken away."""
        return time.monotonic() - self._pinged_at < SILENCE_SECONDS

    def note_progress(self) -> None:
        """Tells the pinging thread that the holder's loop has not hung."""
        self._progress_at = time.monotonic()

    def _keep_pinging(self) -> None:
        with suppress(db.Error):
            while not self._closing.wait(PING_SECONDS):
                started = time.monotonic()
                if self._progress_at and started - self._progress_at > HUNG_SECONDS:
                    break
                with self._session.cursor() as cursor:
                    cursor.execute("SELECT 1")
                self._pinged_at = started
        self.lost = True

    def close(self) -> None:
        self._closing.set()
        if self._pinger.is_alive():
            self._pinger.join()
        self._session.close()


Lock = FileLock | AdvisoryLock


def lock_of(shard: int) -> Lock:
    return AdvisoryLock(shard) if db.connection.vendor == "postgresql" else FileLock(shard)
