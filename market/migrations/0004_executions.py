"""Executions, filled from the trades that are already stored; and indexes for the lists' filters."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models
from django.db.models.fields.json import KT

# As market.projections.executions would have made them, and numbered in the order that they happened.
EXECUTIONS = """
INSERT INTO market_execution (firm_id, order_id, at, account, symbol, side, qty, price, venue, how, liquidity)
SELECT firm_id, order_id, at, account, symbol, side, qty, price, venue, how, liquidity FROM (
    SELECT o.firm_id, o.id AS order_id, t.at, t.symbol, t.qty, t.price, 'CHX' AS venue,
        CASE WHEN o.side = 'cross' AND s.side = 'sell' THEN o.cross_seller ELSE o.account END AS account,
        CASE WHEN o.side = 'cross' THEN s.side ELSE o.side END AS side,
        CASE WHEN o.side = 'cross' THEN 'cross' WHEN t.incoming_side = '' THEN 'auction' ELSE 'book' END AS how,
        CASE t.incoming_side WHEN '' THEN '' WHEN s.side THEN 'removed' ELSE 'added' END AS liquidity,
        0 AS is_away, t.id AS number, s.side AS half
    FROM market_trade t
    CROSS JOIN (SELECT 'buy' AS side UNION ALL SELECT 'sell') s
    JOIN market_order o ON o.id = CASE s.side WHEN 'buy' THEN t.buy_id ELSE t.sell_id END
    UNION ALL
    SELECT o.firm_id, o.id, t.at, t.symbol, t.qty, t.price, t.venue, o.account, o.side, 'routed', '', 1, t.id, ''
    FROM market_awaytrade t JOIN market_order o ON o.id = t.order_id
) sides ORDER BY at, is_away, number, half
"""


def fill(apps: Any, schema_editor: Any) -> None:
    crosses = apps.get_model("market", "Order").objects.filter(side="cross")
    crosses.update(cross_seller=KT("terms__sell_account"))
    schema_editor.execute(EXECUTIONS)
    if schema_editor.connection.vendor == "postgresql":
        # A table cannot be indexed while checks of its changed rows are waiting for the commit.
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_forget_former_addresses"),
        ("market", "0003_routing_and_snap"),
    ]

    operations = [
        migrations.CreateModel(
            name="Execution",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("account", models.CharField(max_length=12)),
                ("symbol", models.CharField(max_length=12)),
                (
                    "side",
                    models.CharField(
                        help_text="The order's. A cross has a `buy` and a `sell`.", max_length=12
                    ),
                ),
                ("qty", models.IntegerField()),
                ("price", models.BigIntegerField()),
                ("venue", models.CharField(default="CHX", max_length=64)),
                (
                    "how",
                    models.CharField(
                        default="book", help_text="`book`, `cross`, `auction` or `routed`.", max_length=7
                    ),
                ),
                (
                    "liquidity",
                    models.CharField(
                        blank=True, help_text="On the book, `added` or `removed`.", max_length=7
                    ),
                ),
            ],
            options={
                "ordering": ["-at", "-id"],
            },
        ),
        migrations.AddField(
            model_name="order",
            name="cross_seller",
            field=models.CharField(help_text="The selling account of a cross.", max_length=12, null=True),
        ),
        migrations.AddField(
            model_name="execution",
            name="firm",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="accounts.firm",
            ),
        ),
        migrations.AddField(
            model_name="execution",
            name="order",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="executions",
                to="market.order",
            ),
        ),
        migrations.RunPython(fill, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["status", "firm", "at", "seq"], name="orders_by_firm_status"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                fields=["firm", "symbol", "at", "seq", "status"], name="orders_by_firm_symbol"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["symbol", "at", "seq", "status"], name="orders_by_symbol"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["account", "at", "seq", "firm", "status"], name="orders_by_account"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                fields=["account", "symbol", "at", "seq", "firm", "status"], name="orders_by_account_symbol"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("cross_seller__isnull", False)),
                fields=["cross_seller", "at", "seq"],
                name="crosses_by_seller",
            ),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(fields=["order"], name="executions_by_order"),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(fields=["at", "id"], name="executions_by_time"),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(fields=["firm", "at", "id", "how"], name="executions_by_firm"),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(fields=["side", "firm", "at", "id", "how"], name="executions_by_firm_side"),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(
                fields=["firm", "symbol", "at", "id", "side", "how"], name="executions_by_firm_symbol"
            ),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(fields=["symbol", "at", "id", "side", "how"], name="executions_by_symbol"),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(
                fields=["account", "at", "id", "firm", "side", "how"], name="executions_by_account"
            ),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(
                fields=["account", "symbol", "at", "id", "firm", "side", "how"],
                name="executions_by_account_symbol",
            ),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(
                condition=models.Q(("how", "book"), _negated=True),
                fields=["how", "firm", "at", "id"],
                name="executions_off_book",
            ),
        ),
    ]
