"""Which database the settings point to, in words for a log line or a terminal."""

from pathlib import Path

from django.db import connection


def describe() -> str:
    """Names the file, or the database and its server. It never holds a password, and does not connect."""
    given = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"SQLite file {given['NAME']}"
    server = given["OPTIONS"].get("host") or given["HOST"] or "the default server"
    port = given["OPTIONS"].get("port") or given["PORT"]
    return f"PostgreSQL database {given['NAME'] or '(the default)'} on {server}{f':{port}' if port else ''}"


def file_is_missing() -> bool:
    """Whether it is an SQLite file that is not there. Ask first, because connecting would make it."""
    if connection.vendor != "sqlite" or connection.is_in_memory_db():  # type: ignore[attr-defined]
        return False
    return not Path(connection.settings_dict["NAME"]).exists()


def is_empty() -> bool:
    return file_is_missing() or not connection.introspection.table_names()
