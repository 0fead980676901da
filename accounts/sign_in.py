"""The second factor, and how recent a sign-in must be. These run on real time."""

import time
from typing import Any

from allauth.account import signals as account_signals
from allauth.account.authentication import get_authentication_records
from allauth.core.exceptions import ReauthenticationRequired
from allauth.mfa import signals as mfa_signals
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from accounts import people
from accounts.access import capacities_of
from accounts.actors import capacities
from accounts.models import User
from core import audit

# Where a user who still lacks a second factor may go.
OPEN_PATHS = ("/accounts/", "/api/")


def needs_second_factor(request: HttpRequest) -> bool:
    return settings.STRICT_SIGN_IN and any(
        each.is_staff or each.is_principal for each in capacities_of(request)
    )


def has_second_factor(user: Any) -> bool:
    return Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists()


class SecondFactorMiddleware(MiddlewareMixin):
    """Middleware, so that it covers the admin and every page that is ever added."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if request.path.startswith(OPEN_PATHS) or not needs_second_factor(request):
            return None
        if has_second_factor(request.user):
            return None
        if not len(messages.get_messages(request)):
            messages.info(request, "Your role needs two-factor sign-in. Set it up to go on.")
        return redirect("mfa_activate_totp")


def is_recent(request: HttpRequest) -> bool:
    latest = max((record["at"] for record in get_authentication_records(request, request.user)), default=0)
    return time.time() - latest <= settings.RECENT_SIGN_IN_SECONDS


def require_recent(request: HttpRequest) -> None:
    """Otherwise allauth asks for the password or a code, then carries on with what was posted."""
    if settings.STRICT_SIGN_IN and not is_recent(request):
        raise ReauthenticationRequired


# allauth makes these changes itself, and its signals are the only way to hear of them.
AUDITED = {
    account_signals.password_changed: "password_changed",
    account_signals.password_reset: "password_reset",
    mfa_signals.authenticator_added: "second_factor_added",
    mfa_signals.authenticator_removed: "second_factor_removed",
    mfa_signals.authenticator_reset: "recovery_codes_replaced",
}


@receiver(list(AUDITED))
def _audit(signal: Any, request: HttpRequest, user: User, **more: Any) -> None:
    if actors := capacities(user):
        firm_ids = [actor.firm_id for actor in actors if actor.firm_id]
        audit.record(actors[0], f"user.{AUDITED[signal]}", f"user {user}", firm_ids=firm_ids)
    if signal is mfa_signals.authenticator_added and request is not None:
        # Sign-ins elsewhere were made without it.
        people.end_sign_ins(user)
        update_session_auth_hash(request, user)
