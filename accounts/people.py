"""Users and their roles. Whoever loses a role loses what they did with it: sign-ins, tokens, invitations."""

from allauth.mfa.models import Authenticator
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F

from accounts import selectors, tokens
from accounts.actors import Actor
from accounts.models import Appointment, FirmRole, Invitation, StaffRole, Token, User
from core import audit, mail, services
from core.errors import Conflict, Forbidden


def roles_in_gift(actor: Actor) -> list[FirmRole]:
    actor.require_principal_or_operations()
    return [role for role in FirmRole if actor.is_operations or role != FirmRole.PRINCIPAL]


def require_may_give(actor: Actor, role: str) -> None:
    if role not in FirmRole.values:
        raise ValidationError({"role": "Choose a role at the firm."})
    if role not in roles_in_gift(actor):
        raise Forbidden("Only Trading Operations makes someone an authorized principal.")


@transaction.atomic
def change_role(actor: Actor, appointment_id: int, *, role: str) -> None:
    appointment = _locked(actor, appointment_id)
    if role == appointment.role:
        return
    require_may_give(actor, role)
    _step_down(actor, appointment)
    before, appointment.role = services.describe(appointment), role
    appointment.save()
    change = services.reference_change(
        "changed", appointment, before=before, after=services.describe(appointment)
    )
    audit.record_all(actor, [change])


@transaction.atomic
def remove(actor: Actor, appointment_id: int) -> None:
    """Signs the user out everywhere. Roles at other firms, and their tokens, stay."""
    appointment = _locked(actor, appointment_id)
    _step_down(actor, appointment)
    tokens.revoke_all(actor, Token.objects.filter(user=appointment.user, firm=appointment.firm))
    end_sign_ins(appointment.user)
    audit.record_all(
        actor, [services.reference_change("removed", appointment, before=services.describe(appointment))]
    )
    appointment.delete()


@transaction.atomic
def save_user(actor: Actor, user: User) -> None:
    audit.lock()
    stored = User.objects.filter(pk=user.pk).first()
    user.sign_in_epoch = stored.sign_in_epoch if stored else 0
    services.save_reference(actor, user)
    if stored is None or (user.is_active and stored.staff_role in ("", user.staff_role)):
        return
    held = Token.objects.filter(user=user)
    tokens.revoke_all(actor, held.filter(firm=None) if user.is_active else held)
    if stored.staff_role == StaffRole.OPERATIONS or not user.is_active:
        Invitation.objects.filter(invited_by=user).delete()
    end_sign_ins(user)


def create_operator(actor: Actor, *, username: str, password: str, email: str = "") -> User:
    """Makes a Trading Operations user. With no `email` they get no notices and cannot reset a password."""
    user = User(username=username, email=email, staff_role=StaffRole.OPERATIONS)
    validate_password(password, user)
    user.set_password(password)
    save_user(actor, user)
    return user


@transaction.atomic
def reset_second_factor(actor: Actor, user: User) -> None:
    """For someone who has lost both the device and the recovery codes."""
    actor.require_operations()
    audit.record(actor, "user.second_factor_reset", f"user {user}")
    Authenticator.objects.filter(user=user).delete()
    end_sign_ins(user)
    body = f"Trading Operations removed two-factor sign-in from {user}. If you did not ask, tell them now."
    mail.send([user.email], subject="Your two-factor sign-in was removed", body=body)


def end_sign_ins(user: User) -> None:
    User.objects.filter(pk=user.pk).update(sign_in_epoch=F("sign_in_epoch") + 1)
    user.refresh_from_db(fields=["sign_in_epoch"])


def _locked(actor: Actor, appointment_id: int) -> Appointment:
    audit.lock()  # so that two principals cannot each remove the other
    appointment = selectors.appointment(actor, appointment_id)
    actor.require_principal_or_operations()
    return appointment


def _step_down(actor: Actor, appointment: Appointment) -> None:
    if appointment.role != FirmRole.PRINCIPAL:
        return
    principals = appointment.firm.appointments.filter(role=FirmRole.PRINCIPAL, user__is_active=True)
    if not actor.is_operations and not principals.exclude(pk=appointment.pk).exists():
        raise Conflict(
            "The firm would have no authorized principal. Ask Trading Operations to name another first."
        )
    Invitation.objects.filter(invited_by=appointment.user, firm=appointment.firm).delete()
