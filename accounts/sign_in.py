"""The second factor, and how recent a sign-in must be. These follow real time, not the exchange clock."""

import time
from typing import Any

from allauth.account.authentication import get_authentication_records
from allauth.core.exceptions import ReauthenticationRequired
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from accounts.access import capacities_of

# Where a user who still lacks a second factor may go.
OPEN_PATHS = ("/accounts/", "/api/")


def needs_second_factor(request: HttpRequest) -> bool:
    return settings.STRICT_SIGN_IN and any(
        each.is_staff or each.is_principal for each in capacities_of(request)
    )


def has_second_factor(user: Any) -> bool:
    return Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists()


class SecondFactorMiddleware(MiddlewareMixin):
    """Sends a user whose role needs two-factor sign-in to set it up.

    It is middleware, so that it covers the admin and every page that is ever added.
    """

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
    """Demands a recent sign-in. Otherwise allauth asks for the password or a code, then resumes the post."""
    if settings.STRICT_SIGN_IN and not is_recent(request):
        raise ReauthenticationRequired
