"""Who leads a shard. These locks only choose the leader: `journal.append` is what stops a deposed one."""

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
    """For SQLite, where all processes are on one machine. It passes on when its holder dies."""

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
        """Nothing can take a file's lock from a live process."""

    def close(self) -> None:
        self._file.close()


class AdvisoryLock:
    """For PostgreSQL. It has a session of its own, which a thread keeps from falling silent."""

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
