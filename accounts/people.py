"""Users and their roles. Whoever loses a role loses what they did with it: sign-ins, tokens, invitations."""

from allauth.mfa.models import Authenticator
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model

from accounts import access_changes, confirmations, selectors, tokens
from accounts.access_changes import end_sign_ins
from accounts.actors import Actor
from accounts.models import AccessChange, Appointment, FirmRole, Invitation, StaffRole, Token, User
from core import audit, services
from core.errors import Conflict, Forbidden


def grantable_roles(actor: Actor) -> list[FirmRole]:
    actor.require_principal_or_operations()
    return [role for role in FirmRole if actor.is_operations or role != FirmRole.PRINCIPAL]


def require_may_give(actor: Actor, role: str) -> None:
    if role not in FirmRole.values:
        raise ValidationError({"role": "Choose a role at the firm."})
    if role not in grantable_roles(actor):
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
    access_changes.role_saved(actor, appointment, before["role"], confirmations.operators_behind(actor.user))


@transaction.atomic
def remove(actor: Actor, appointment_id: int) -> None:
    """Takes a role away, and signs its user out everywhere. Roles at other firms, and their tokens, stay."""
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


@transaction.atomic
def change_user(actor: Actor, user_id: int, **values: object) -> None:
    """Changes some of a user's fields. The rest stay as they are stored, whatever a page once showed."""
    actor.require_operations()
    audit.lock()
    user = selectors.one(User.objects.all(), user_id)
    before = services.describe(user)
    for name, value in values.items():
        setattr(user, name, value)
    if user.pk == actor.user_id and not user.is_operator:
        raise Conflict("You cannot end your own access. Ask another operator.")
    if services.describe(user) != before:
        save_user(actor, user)


def follow_save(actor: Actor, stored: Model | None, row: Model) -> None:
    """Hears of every saved reference row, so that no caller can save a user or a role unnoticed."""
    if isinstance(row, User):
        access_changes.user_saved(actor, stored if isinstance(stored, User) else None, row)
    elif isinstance(row, Appointment):
        role_before = ""
        if isinstance(stored, Appointment):
            if (stored.user_id, stored.firm_id) != (row.user_id, row.firm_id):
                raise Conflict("A role cannot move to another user or firm. Remove it, and add another.")
            role_before = stored.role
        access_changes.role_saved(actor, row, role_before, confirmations.operators_behind(actor.user))


def create_operator(actor: Actor, *, username: str, password: str, email: str = "") -> User:
    """Makes a Trading Operations user. With no `email` they get no messages and cannot reset a password."""
    user = User(username=username, email=email, staff_role=StaffRole.OPERATIONS)
    validate_password(password, user)
    user.set_password(password)
    save_user(actor, user)
    return user


@transaction.atomic
def reset_second_factor(actor: Actor, user: User, *, also_tell: str = "") -> None:
    """Removes two-factor sign-in, for someone who has lost both the device and the recovery codes.

    `also_tell` is a former address of theirs.
    """
    actor.require_operations()
    audit.lock()
    Authenticator.objects.filter(user=user).delete()
    end_sign_ins(user)
    access_changes.credential_reset(
        actor, user, AccessChange.Kind.SECOND_FACTOR, "second_factor_reset", also_tell=also_tell
    )


def reset_password(actor: Actor, user: User, password: str) -> None:
    validate_password(password, user)
    hashed = make_password(password)  # slow, so not under the lock
    with transaction.atomic():
        audit.lock()
        user.refresh_from_db()
        user.password = hashed
        save_user(actor, user)


def _locked(actor: Actor, appointment_id: int) -> Appointment:
    audit.lock()  # so that two principals cannot each remove the other
    appointment = selectors.appointment(actor, appointment_id)
    actor.require_principal_or_operations()
    return appointment


def _step_down(actor: Actor, appointment: Appointment) -> None:
    """Lets a principal go, with their invitations. Only Trading Operations may leave a firm with none."""
    if appointment.role != FirmRole.PRINCIPAL:
        return
    principals = appointment.firm.appointments.filter(role=FirmRole.PRINCIPAL, user__is_active=True)
    if not actor.is_operations and not principals.exclude(pk=appointment.pk).exists():
        raise Conflict(
            "The firm would have no authorized principal. Ask Trading Operations to name another first."
        )
    Invitation.objects.filter(invited_by=appointment.user, firm=appointment.firm).delete()
