"""Audit rows can be added, and never changed or deleted.

On SQLite a migration that rebuilds one of these tables must create its triggers again.
"""

from typing import Any

from django.db import migrations

TABLES = ["core_auditrow", "core_auditfirm"]
FUNCTION = """
CREATE OR REPLACE FUNCTION core_append_only() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'The audit trail is append-only'; END $$
"""
POSTGRESQL = "CREATE TRIGGER {name} BEFORE {event} ON {table} EXECUTE FUNCTION core_append_only()"
SQLITE = """
CREATE TRIGGER {name} BEFORE {event} ON {table}
BEGIN SELECT RAISE(ABORT, 'The audit trail is append-only'); END
"""


def triggers(vendor: str) -> list[dict[str, str]]:
    events = ["update", "delete", *(["truncate"] if vendor == "postgresql" else [])]
    return [
        {"name": f"{table}_no_{event}", "table": table, "event": event}
        for table in TABLES
        for event in events
    ]


def forbid(apps: Any, editor: Any) -> None:
    vendor = editor.connection.vendor
    if vendor == "postgresql":
        editor.execute(FUNCTION)
    for trigger in triggers(vendor):
        editor.execute((POSTGRESQL if vendor == "postgresql" else SQLITE).format(**trigger))


def allow(apps: Any, editor: Any) -> None:
    vendor = editor.connection.vendor
    drop = "DROP TRIGGER IF EXISTS {name}" + (" ON {table}" if vendor == "postgresql" else "")
    for trigger in triggers(vendor):
        editor.execute(drop.format(**trigger))


class Migration(migrations.Migration):
    dependencies = [("core", "0002_cache_table")]
    operations = [migrations.RunPython(forbid, allow)]
