"""A backup is one file: all that the venue has is in its database."""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from django.db import connection

SQLITE_MAGIC = b"SQLite format 3\0"
POSTGRESQL_MAGIC = b"PGDMP"


class BackupError(Exception):
    pass


def back_up(file: Path) -> None:
    """Copies the database to a new file, whole or not at all. It is consistent even during trading."""
    if file.exists():
        raise BackupError(f"{file} already exists. Give a new name.")
    with tempfile.NamedTemporaryFile(dir=file.parent, prefix=".backup-") as draft:
        if connection.vendor == "sqlite":
            connection.cursor().execute("VACUUM INTO %s", [draft.name])
        else:
            _run("pg_dump", "--format=custom", f"--file={draft.name}")
        os.fsync(draft.fileno())
        os.link(draft.name, file)


def restore(file: Path) -> None:
    """Fills an empty database from a backup of the same kind."""
    with file.open("rb") as source:
        head = source.read(len(SQLITE_MAGIC))
    if not head.startswith((SQLITE_MAGIC, POSTGRESQL_MAGIC)):
        raise BackupError(f"{file} is not a backup.")
    if (head == SQLITE_MAGIC) != (connection.vendor == "sqlite"):
        kind = "SQLite" if head == SQLITE_MAGIC else "PostgreSQL"
        raise BackupError(f"{file} is a backup of {kind}, and can be restored only into that.")
    if connection.introspection.table_names():
        raise BackupError(
            "The database is not empty. Restore into a new one, and keep this until that works."
        )
    if connection.vendor == "sqlite":
        try:
            with closing(sqlite3.connect(f"{file.resolve().as_uri()}?immutable=1", uri=True)) as backup:
                backup.backup(connection.connection)
        except sqlite3.Error as error:
            raise BackupError(f"{file} cannot be read: {error}") from error
        connection.close()
    else:
        _run("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(file.resolve()))


def _run(tool: str, *arguments: str) -> None:
    from psycopg.conninfo import make_conninfo

    if not shutil.which(tool):
        raise BackupError(f"{tool} is not on PATH. Install PostgreSQL's client programs.")
    options = {
        name: value
        for name, value in connection.get_connection_params().items()
        if isinstance(value, str | int) and name != "prepare_threshold"  # which is psycopg's, not libpq's
    }
    # In the environment, where other users of the machine cannot read it.
    password = {"PGPASSWORD": str(options.pop("password"))} if "password" in options else {}
    command = [tool, "--no-password", f"--dbname={make_conninfo('', **options)}", *arguments]
    done = subprocess.run(command, env=os.environ | password, capture_output=True, text=True)
    if done.returncode:
        raise BackupError(done.stderr.strip())
