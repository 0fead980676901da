"""Users as the pages list them: with their second factor, and whether they await confirmation."""

from allauth.mfa.models import Authenticator
from django.db.models import Exists, OuterRef, Q, QuerySet, Value

from accounts import confirmations, selectors
from accounts.actors import Actor
from accounts.models import Appointment, FirmRole, User


def may_manage_users(actor: Actor) -> bool:
    return actor.is_principal or actor.is_operations


def _has_second_factor(user: OuterRef) -> Exists:
    return Exists(Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP))


def _is_unconfirmed(user: OuterRef) -> Exists:
    return Exists(confirmations.open_changes().filter(user=user))


def roles(actor: Actor) -> QuerySet[Appointment]:
    """The roles at firms. For staff alone, each principal who awaits confirmation is flagged."""
    user = OuterRef("user")
    flagged = Q(_is_unconfirmed(user), role=FirmRole.PRINCIPAL) if actor.is_staff else Value(False)
    return selectors.appointments_of(actor).annotate(
        second_factor=_has_second_factor(user), is_flagged_unconfirmed=flagged
    )


def everyone(actor: Actor) -> QuerySet[User]:
    actor.require_staff()
    user = OuterRef("pk")
    return User.objects.annotate(second_factor=_has_second_factor(user), is_unconfirmed=_is_unconfirmed(user))
