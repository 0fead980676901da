"""The exchange's one clock. Call it as `clock.now()`, so that tests can replace it."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

from core import sql
from core.models import DemoClock

CHICAGO = ZoneInfo("America/Chicago")


def now() -> datetime:
    """Exchange time, in Chicago. It is real time, except in the demo."""
    moment = timezone.now()
    if settings.DEMO:
        moment += _demo_offset()
    return moment.astimezone(CHICAGO)


def _demo_offset() -> timedelta:
    rows = sql.rows('SELECT "offset" FROM core_democlock')
    offset = rows[0][0] if rows else 0
    return offset if isinstance(offset, timedelta) else timedelta(microseconds=offset)  # as SQLite keeps it


def today() -> date:
    return now().date()


def set_demo_time(moment: datetime) -> None:
    """Sets the demo's clock, which runs on from there."""
    DemoClock.objects.update_or_create(
        pk=1, defaults={"offset": moment - timezone.now(), "last_seen": moment}
    )


def record_demo_time() -> None:
    """Notes where the demo will resume after a stop."""
    moment = now()
    DemoClock.objects.filter(last_seen__lt=moment).update(last_seen=moment)
