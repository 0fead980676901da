"""Gives each stored alert the totals of its trades."""

from typing import Any

from django.db import migrations
from django.db.models import Count, Sum


def count(apps: Any, editor: Any) -> None:
    alerts = apps.get_model("surveillance", "Alert").objects
    for alert in alerts.annotate(number=Count("trades"), qty=Sum("trades__trade__qty", default=0)):
        alerts.filter(pk=alert.pk).update(trade_count=alert.number, share_count=alert.qty)


class Migration(migrations.Migration):
    dependencies = [("surveillance", "0002_ledger_and_reviews")]
    operations = [migrations.RunPython(count, migrations.RunPython.noop)]
