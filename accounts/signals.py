"""Follows up what users do on allauth's pages. Its signals are the only way to hear of that."""

from typing import Any

from allauth.account import signals as account_signals
from allauth.mfa import signals as mfa_signals
from allauth.mfa.models import Authenticator
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest
from django.template.defaultfilters import pluralize

from accounts import access_changes, confirmations, sign_in_history
from accounts.actors import Actor, capacities
from accounts.models import AccessChange, FirmRole, SignIn, User
from core import audit, mail

# Changes that take the present password or a recent sign-in: the audit row's action, and the mail's subject.
ROUTINE = {
    account_signals.password_changed: ("password_changed", "Your password was changed"),
    account_signals.password_set: ("password_changed", "Your password was set"),
    mfa_signals.authenticator_added: ("second_factor_added", "Two-factor sign-in was set up"),
    mfa_signals.authenticator_reset: ("recovery_codes_replaced", "Your recovery codes were replaced"),
}


class _Roleless(Actor):
    """Names in the audit trail a user who has no role at present."""

    @property
    def capacity(self) -> str:
        return "no role"


def _as_actor(user: User) -> Actor:
    return next(iter(capacities(user)), _Roleless(user, FirmRole.VIEWER))


@receiver(list(ROUTINE))
@transaction.atomic
def _routine_change(signal: Any, request: HttpRequest | None, user: User, **more: Any) -> None:
    action, subject = ROUTINE[signal]
    is_new_factor = signal is mfa_signals.authenticator_added
    if is_new_factor and more["authenticator"].type == Authenticator.Type.RECOVERY_CODES:
        return  # they come with the app's key, which has its own signal
    audit.record(_as_actor(user), f"user.{action}", f"user {user}", firm_ids=user.firm_ids)
    if is_new_factor and request is not None:
        # Sign-ins elsewhere were made without it.
        access_changes.end_sign_ins(user)
        update_session_auth_hash(request, user)
    body = f"{subject} for {user}. {access_changes.IF_UNEXPECTED}\n"
    if action == "password_changed" and confirmations.open_changes().filter(user=user).exists():
        # An operator may have known the old password, and made a token with it.
        body += access_changes.revoke_signing_tokens(_as_actor(user), user)
    mail.send([user.email], subject=subject, body=body)


@receiver(account_signals.password_reset)
@transaction.atomic
def _password_reset(user: User, **more: Any) -> None:
    access_changes.credential_reset(_as_actor(user), user, AccessChange.Kind.PASSWORD, "password_reset")


@receiver(mfa_signals.authenticator_removed)
@transaction.atomic
def _second_factor_removed(user: User, authenticator: Authenticator, **more: Any) -> None:
    if authenticator.type != Authenticator.Type.RECOVERY_CODES:  # they go with the app's key
        kind = AccessChange.Kind.SECOND_FACTOR
        access_changes.credential_reset(_as_actor(user), user, kind, "second_factor_removed")


@receiver(account_signals.user_logged_in)
def _signed_in(request: HttpRequest, user: User, **more: Any) -> None:
    if failures := sign_in_history.failures_since_sign_in(user):
        messages.warning(
            request,
            f"{failures:,} attempt{pluralize(failures)} to sign in as you failed since your last sign-in. "
            "The page “Your sign-in” lists them.",
        )
    sign_in_history.record(request, user, SignIn.Outcome.SIGNED_IN)


@receiver(account_signals.authentication_step_completed)
def _step_completed(request: HttpRequest, user: User, reauthenticated: bool = False, **more: Any) -> None:
    if reauthenticated:
        sign_in_history.record(request, user, SignIn.Outcome.REAUTHENTICATED)
    elif not user.is_active:
        sign_in_history.record(request, user, SignIn.Outcome.INACTIVE)


@receiver(mfa_signals.authentication_failed)
def _wrong_code(request: HttpRequest, user: User, **more: Any) -> None:
    sign_in_history.record(request, user, SignIn.Outcome.WRONG_CODE)
