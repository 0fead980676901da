"""Indexes for open orders, the firms' own ids and a firm's routes, which now name their firm."""

from typing import Any

import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models


def name_firms(apps: Any, schema_editor: Any) -> None:
    orders = apps.get_model("market", "Order").objects.filter(pk=models.OuterRef("order_id")).order_by()
    apps.get_model("market", "Route").objects.update(firm_id=models.Subquery(orders.values("firm_id")))


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_firm_contacts_and_drafts"),
        ("market", "0004_executions"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="order",
            name="market_orde_firm_id_e6697d_idx",
        ),
        migrations.RemoveIndex(
            model_name="order",
            name="open_orders",
        ),
        migrations.AddField(
            model_name="route",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                help_text="The order's.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="accounts.firm",
            ),
        ),
        migrations.AlterField(
            model_name="route",
            name="at",
            field=models.DateTimeField(),
        ),
        migrations.AddIndex(
            model_name="daytotal",
            index=models.Index(fields=["symbol", "day"], name="totals_by_symbol"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                django.db.models.functions.text.Lower("client_order_id"),
                models.F("firm"),
                name="order_by_client_id",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "open")),
                fields=["status", "symbol", "at", "seq"],
                name="open_orders",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "open")),
                fields=["status", "firm", "symbol", "at", "seq"],
                name="open_orders_of_firm",
            ),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(fields=["at", "number"], name="routes_by_time"),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(fields=["firm", "at", "number"], name="routes_by_firm"),
        ),
        migrations.RunPython(name_firms, migrations.RunPython.noop),
    ]
