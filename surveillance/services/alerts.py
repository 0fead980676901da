"""What Market Regulation can change: the thresholds, and an alert's owner, notes and outcome."""

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts.actors import Actor
from accounts.models import User
from accounts.selectors import one
from core import audit, calendar, clock
from core.errors import Conflict
from surveillance import detection
from surveillance.models import Alert, Note, Outcome, RelatedTrade
from surveillance.selectors import regulators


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
def annotate(actor: Actor, alert_id: int, *, text: str, close: bool = False, outcome: str = "") -> None:
    """Adds a note, and with `close` closes the alert with an Outcome. Who closes an unowned alert owns it."""
    alert = _locked(actor, alert_id)
    note = Note(alert=alert, at=clock.now(), by=actor.user, text=text)
    if not close:
        note.save()
        audit.record(actor, "surveillance.annotated", str(alert), why=text)
        return
    if alert.closed_at:
        raise Conflict("This alert is already closed.")
    if outcome not in ("", *Outcome.values):
        raise ValidationError({"outcome": "Choose one of the outcomes."})
    alert.closed_at, alert.outcome, alert.owner = note.at, outcome, alert.owner or actor.user
    alert.save()
    note.step = f"Closed: {Outcome(outcome).label}" if outcome else "Closed"
    note.save()
    audit.record(actor, "surveillance.closed", str(alert), after={"outcome": outcome}, why=text)


@transaction.atomic
def assign(actor: Actor, alert_id: int, *, owner: User | None) -> None:
    """Gives an open alert to one of Market Regulation's users, or to nobody."""
    alert = _locked(actor, alert_id)
    if alert.closed_at:
        raise Conflict("This alert is closed, so it keeps its owner.")
    if owner and not regulators().filter(pk=owner.pk).exists():
        raise ValidationError({"owner": "Choose an active user of Market Regulation."})
    if owner == alert.owner:
        return
    before, after = ({"owner": user.username if user else None} for user in (alert.owner, owner))
    alert.owner = owner
    alert.save()
    step = f"Given to {owner}" if owner else "Left with no owner"
    Note.objects.create(alert=alert, at=clock.now(), by=actor.user, step=step)
    audit.record(actor, "surveillance.assigned", str(alert), before=before, after=after)


def _locked(actor: Actor, alert_id: int) -> Alert:
    actor.require_regulation()
    detection.locked_watch()
    return one(Alert.objects.all(), alert_id)
