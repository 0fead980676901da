"""No two dated rows of one account, and no two default actions of one group, may overlap."""

from typing import Any

from django.db import migrations

KEYS = {"mtp_membership": "account_id", "mtp_defaultaction": "group_id"}

# A range of one id overlaps only itself. That needs no btree_gist, which takes privileges to install.
EXCLUSION = """
ALTER TABLE {table} ADD CONSTRAINT {table}_no_overlap
EXCLUDE USING gist (int8range({key}, {key}, '[]') WITH &&, daterange(from_day, until_day) WITH &&)
"""
TRIGGER = """
CREATE TRIGGER {table}_no_overlap_on_{event} AFTER {event} ON {table}
WHEN EXISTS (
    SELECT 1 FROM {table}
    WHERE {key} = NEW.{key} AND until_day > NEW.from_day AND from_day < NEW.until_day AND id != NEW.id
)
BEGIN SELECT RAISE(ABORT, '{table}_no_overlap'); END
"""


def forbid(apps: Any, editor: Any) -> None:
    for table, key in KEYS.items():
        if editor.connection.vendor == "postgresql":
            editor.execute(EXCLUSION.format(table=table, key=key))
        else:
            for event in ("insert", "update"):
                editor.execute(TRIGGER.format(table=table, key=key, event=event))


def allow(apps: Any, editor: Any) -> None:
    for table in KEYS:
        if editor.connection.vendor == "postgresql":
            editor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {table}_no_overlap")
        else:
            for event in ("insert", "update"):
                editor.execute(f"DROP TRIGGER {table}_no_overlap_on_{event}")


class Migration(migrations.Migration):
    dependencies = [("mtp", "0001_initial")]
    operations = [migrations.RunPython(forbid, allow)]
