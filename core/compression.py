"""Faster compression for the PostgreSQL columns that are written with every commit."""

from collections.abc import Callable
from typing import Any


def prefer_lz4(**columns: list[str]) -> Callable[[Any, Any], None]:
    """A migration's step that has PostgreSQL store these columns with lz4, or else uncompressed.

    Its default compression takes longer than the rest of a commit.
    """

    def step(apps: Any, editor: Any) -> None:
        if editor.connection.vendor != "postgresql":
            return
        with editor.connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM pg_settings WHERE 'lz4' = ANY(enumvals)")
            how = "COMPRESSION lz4" if cursor.fetchone() else "STORAGE EXTERNAL"
            for table, names in columns.items():
                for name in names:
                    cursor.execute(f'ALTER TABLE {table} ALTER COLUMN "{name}" SET {how}')

    return step
