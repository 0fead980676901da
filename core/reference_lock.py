"""Keeps a load's write apart from other changes to the tables that loads use, and from nothing else.

It is taken before any other lock. A change that waits for a load thus holds nothing that an order or an
approval needs. SQLite needs no such lock, since there a transaction excludes every other writer.
"""

from django.db import connection, models

# "CHXR". The engine hosts' advisory locks have two keys, which PostgreSQL keeps apart from those with one.
KEY = 0x43485852

_guarded: set[type[models.Model]] = set()


def guard(*loaded: type[models.Model]) -> None:
    """Names tables that a loader reads or writes."""
    _guarded.update(loaded)


def before_changing(model: type[models.Model]) -> None:
    """Waits for a load that is writing, and holds off the next until this transaction ends."""
    if model in _guarded:
        _take("pg_advisory_xact_lock_shared")


def before_loading() -> None:
    """Waits for other changes to the guarded tables, and holds them off until this transaction ends."""
    _take("pg_advisory_xact_lock")


def _take(function: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [KEY])
