"""Deletes what signing in and onboarding leave behind, once it has run out."""

from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.db.models import QuerySet
from django.utils import timezone

from accounts import onboarding, sign_in_history
from accounts.models import FirmDraft, Invitation, SignIn

# Of each kind in one sweep, so that a backlog never keeps other writers waiting.
MAX_ROWS = 900


def sweep() -> None:
    now = timezone.now()
    _delete(Session.objects.filter(expire_date__lt=now))
    _delete(Invitation.objects.filter(expires_at__lt=now))
    _delete(SignIn.objects.filter(at__lt=now - sign_in_history.KEPT_FOR))
    _delete(FirmDraft.objects.filter(saved_at__lt=now - onboarding.DRAFT_LIFE))
    cache.delete_expired()  # type: ignore[attr-defined]  # allauth counts attempts there


def _delete(expired: QuerySet) -> None:
    if keys := list(expired.values_list("pk", flat=True)[:MAX_ROWS]):
        expired.filter(pk__in=keys).delete()
