"""What Market Regulation can change: the thresholds, and its notes on alerts."""

from django.db import transaction

from accounts.actors import Actor
from accounts.selectors import one
from core import audit, calendar, clock
from core.errors import Conflict
from surveillance import detection
from surveillance.models import Alert, Note, RelatedTrade


@transaction.atomic
def set_thresholds(actor: Actor, *, trades: int, trading_days: int, least_shares: int) -> None:
    """Sets when an alert is raised. The thresholds apply at once to trades that are in no alert yet."""
    actor.require_regulation()
    watch, today = detection.locked_watch(), clock.today()
    after = {"trades": trades, "trading_days": trading_days, "least_shares": least_shares}
    audit.record(
        actor,
        "surveillance.thresholds",
        "thresholds",
        before={name: getattr(watch, name) for name in after},
        after=after,
    )
    vars(watch).update(after)
    watch.save()
    recent = RelatedTrade.objects.filter(alert=None, day__gte=calendar.start_of_last(trading_days, today))
    detection.raise_alerts(watch, today, set(recent.order_by().values_list("party", flat=True).distinct()))


@transaction.atomic
def annotate(actor: Actor, alert_id: int, *, text: str, close: bool = False) -> None:
    actor.require_regulation()
    assert actor.user is not None
    detection.locked_watch()
    alert = one(Alert.objects.all(), alert_id)
    if close and alert.closed_at:
        raise Conflict("This alert is already closed.")
    Note.objects.create(alert=alert, at=clock.now(), by=actor.user, text=text)
    if close:
        alert.closed_at = clock.now()
        alert.save()
    audit.record(actor, f"surveillance.{'closed' if close else 'annotated'}", str(alert), why=text)
