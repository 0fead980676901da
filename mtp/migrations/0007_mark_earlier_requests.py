"""Marks as announced the requests that took effect before there was a feed, so that it starts empty."""

from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations
from django.db.models import Max
from django.utils import timezone


def mark(apps: Any, schema_editor: Any) -> None:
    requests = apps.get_model("mtp", "Request").objects
    # A demo resumes from the last time that it recorded, which may be a little before its last opening.
    now = (
        apps.get_model("core", "DemoClock").objects.values_list("last_seen", flat=True).first()
        or timezone.now()
    )
    begun = (now.astimezone(ZoneInfo("America/Chicago")) - timedelta(hours=6)).date()  # a day opens at 06:00
    live = requests.exclude(live_at=None).aggregate(day=Max("effective_date"))["day"]
    requests.filter(effective_date__lte=max(begun, live or begun)).update(is_announced=True)


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
        ("mtp", "0006_announced_requests"),
    ]

    operations = [migrations.RunPython(mark, migrations.RunPython.noop)]
