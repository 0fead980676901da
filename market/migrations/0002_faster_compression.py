from typing import Any

from django.db import migrations

COLUMNS = {"market_batch": ["entries", "events", "keys"], "market_snapshot": ["state"]}


def prefer_lz4(apps: Any, editor: Any) -> None:
    """PostgreSQL's default compression takes longer than the rest of a commit."""
    if editor.connection.vendor != "postgresql":
        return
    with editor.connection.cursor() as cursor:
        cursor.execute(
            "SELECT 'lz4' = ANY(enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"
        )
        how = "COMPRESSION lz4" if cursor.fetchone()[0] else "STORAGE EXTERNAL"
        for table, columns in COLUMNS.items():
            for column in columns:
                cursor.execute(f'ALTER TABLE {table} ALTER COLUMN "{column}" SET {how}')


class Migration(migrations.Migration):
    dependencies = [("market", "0001_initial")]
    operations = [migrations.RunPython(prefer_lz4, migrations.RunPython.noop)]
