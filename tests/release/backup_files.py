"""Reads what a backup holds."""

import subprocess

from tests.servers import POSTGRESQL_PROGRAMS


def contents_of(backup):
    """All that a thief could read in a backup. PostgreSQL's is compressed, so it is unpacked."""
    content = backup.read_bytes()
    if not content.startswith(b"PGDMP"):
        return content
    return subprocess.check_output([POSTGRESQL_PROGRAMS / "pg_restore", "--file=-", backup])
