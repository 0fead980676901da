"""Drops the second index that Django gives each order id on PostgreSQL. It serves only LIKE."""

from typing import Any

from django.db import migrations

TABLES = ["market_order", "market_trade", "market_preventedmatch"]


def drop_pattern_indexes(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    with editor.connection.cursor() as cursor:
        for table in TABLES:
            for name in editor.connection.introspection.get_constraints(cursor, table):
                if name.startswith(table) and name.endswith("_like"):
                    cursor.execute(f"DROP INDEX {editor.quote_name(name)}")


class Migration(migrations.Migration):
    dependencies = [("market", "0008_decrements")]
    operations = [migrations.RunPython(drop_pattern_indexes, migrations.RunPython.noop)]
