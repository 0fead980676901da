"""Deletes what signing in leaves behind, once it has run out."""

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

from accounts import sign_in_history
from accounts.models import Invitation, SignIn

# Of each kind in one sweep, so that a backlog never keeps other writers waiting.
MAX_ROWS = 900


def sweep() -> None:
    now = timezone.now()
    _delete(Session.objects.filter(expire_date__lt=now))
    _delete(Invitation.objects.filter(expires_at__lt=now))
    _delete(SignIn.objects.filter(at__lt=now - sign_in_history.KEPT_FOR))
    _delete_expired_counters()


def _delete(expired: QuerySet) -> None:
    if keys := list(expired.values_list("pk", flat=True)[:MAX_ROWS]):
        expired.filter(pk__in=keys).delete()


def _delete_expired_counters() -> None:
    """allauth counts attempts in Django's database cache, which has no model and culls only when full."""
    table = connection.ops.quote_name(str(settings.CACHES["default"]["LOCATION"]))
    now = connection.ops.adapt_datetimefield_value(timezone.now().replace(microsecond=0))
    expired = f"SELECT cache_key FROM {table} WHERE expires < %s LIMIT {MAX_ROWS}"
    with connection.cursor() as cursor:
        cursor.execute(expired, [now])
        if cursor.fetchall():
            cursor.execute(f"DELETE FROM {table} WHERE expires < %s AND cache_key IN ({expired})", [now, now])
