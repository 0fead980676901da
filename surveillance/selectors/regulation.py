"""Market Regulation's reads: related trades and alerts."""

from datetime import date

from django.db.models import F, Q, QuerySet

from accounts.actors import Actor
from accounts.models import StaffRole, User
from core.lists import in_days, matching
from surveillance import detection
from surveillance.models import Alert, RelatedTrade


def related_trades(
    actor: Actor,
    *,
    q: str = "",
    since: date | None = None,
    until: date | None = None,
    relation: str = "",
    reason: str = "",
) -> QuerySet[RelatedTrade]:
    actor.require_regulation()
    detection.refresh()
    words = matching(q, "trade__symbol", "trade__buy__account", "trade__sell__account", "firm__name")
    found = RelatedTrade.objects.filter(
        words, in_days("trade__at", since, until), relation__startswith=relation, reason__startswith=reason
    )
    return found.select_related("trade__buy", "trade__sell", "firm")


def alerts(
    actor: Actor, *, q: str = "", status: str = "", owner: str = "", outcome: str = ""
) -> QuerySet[Alert]:
    """`status` is `open` or `closed`, and `owner` is `me` or `nobody`."""
    actor.require_regulation()
    detection.refresh()
    found = Alert.objects.filter(matching(q, "title", "owner__username"), outcome__startswith=outcome)
    if status:
        found = found.filter(closed_at__isnull=status == "open")
    if owner:
        found = found.filter(owner=actor.user if owner == "me" else None)
    return found.select_related("owner").annotate(
        count=F("trade_count"), shares=F("share_count"), is_closed=Q(closed_at__isnull=False)
    )


def open_alert_count(actor: Actor) -> int:
    actor.require_regulation()
    return Alert.objects.filter(closed_at=None).count()


def regulators() -> QuerySet[User]:
    """The users who can own an alert."""
    return User.objects.filter(staff_role=StaffRole.REGULATION, is_active=True)
