"""What follows when someone gains, loses or may have taken over a sign-in, whichever way it came about.

Each function writes the audit rows, tells those concerned, ends what the old access left behind, and opens
the change for confirmation. Call them under the audit lock, in the change's transaction.
"""

from collections.abc import Collection

from allauth.account.models import EmailAddress
from django.db.models import F
from django.utils import timezone

from accounts import confirmations, notices, tokens
from accounts.actors import Actor
from accounts.confirmations import Kind
from accounts.models import Appointment, FirmRole, Invitation, Scope, StaffRole, Token, User
from core import audit, mail

# Tokens with these scopes sign and approve with neither the password nor the second factor.
SIGNING_SCOPES = {Scope.FILE, Scope.OPERATE}
RESETS = (Kind.REACTIVATED, Kind.EMAIL, Kind.PASSWORD, Kind.SECOND_FACTOR)
IF_UNEXPECTED = "If you did not expect this, tell Trading Operations at once."


def user_saved(actor: Actor, stored: User | None, user: User) -> None:
    """Follows up each difference between the user as it was stored and as it is now."""
    behind = confirmations.operators_behind(actor.user)
    if stored is None:
        user_added(user, behind)
        return
    if stored.email != user.email:
        _email_changed(actor, user, stored.email)
    # A first password from the server takes nothing over.
    if stored.password != user.password and (stored.has_usable_password() or actor.user):
        credential_reset(actor, user, Kind.PASSWORD, "password_set", also_tell=stored.email)
    if user.is_active and not stored.is_active:
        confirmations.record(user, Kind.REACTIVATED, behind)
        _announce(actor, user, "Your sign-in was reactivated", f"reactivated the sign-in of {user}")
    staff_role_saved(actor, stored, user, behind)


def user_added(user: User, behind: Collection[int]) -> None:
    if user.staff_role == StaffRole.OPERATIONS:
        _made_operator(user, behind)
    else:
        confirmations.record(user, Kind.SET_UP, behind)


def staff_role_saved(actor: Actor, stored: User, user: User, behind: Collection[int]) -> None:
    """Follows up a change of staff role, or a deactivation. `behind` are the operators it is put down to."""
    if user.staff_role == StaffRole.OPERATIONS and not stored.is_operator:
        if user.is_active or stored.staff_role != user.staff_role:
            _made_operator(user, behind)
    elif stored.is_operator and not user.is_operator:
        _operator_removed(stored, behind)
    if user.is_active and stored.staff_role in ("", user.staff_role):
        return
    held = Token.objects.filter(user=user)
    tokens.revoke_all(actor, held.filter(firm=None) if user.is_active else held)
    if stored.staff_role == StaffRole.OPERATIONS or not user.is_active:
        Invitation.objects.filter(invited_by=user).delete()
    end_sign_ins(user)


def _made_operator(user: User, behind: Collection[int]) -> None:
    confirmations.record(user, Kind.MADE_OPERATOR, behind)
    mail.send(
        confirmations.active_operators().exclude(pk=user.pk).values_list("email", flat=True),
        subject=f"{user} has joined Trading Operations",
        body=f"{user} ({user.email or 'no e-mail address'}) can now approve requests and manage users.\n\n"
        f"{mail.link('/users/unconfirmed/' if behind else '/audit/?about=user')}\n",
    )


def _operator_removed(user: User, behind: Collection[int]) -> None:
    if not confirmations.open_changes().filter(user=user, kind=Kind.MADE_OPERATOR).exists():
        confirmations.record(user, Kind.OPERATOR_REMOVED, behind)
    mail.send(
        [user.email, *confirmations.active_operators().values_list("email", flat=True)],
        subject=f"{user} has left Trading Operations",
        body=f"{user} can no longer approve requests or manage users. {IF_UNEXPECTED}\n",
    )


def role_saved(actor: Actor, appointment: Appointment, role_before: str, behind: Collection[int]) -> None:
    """Follows up a new or changed role at a firm. `role_before` is empty for a new one."""
    user, firm = appointment.user, appointment.firm
    # A firm hears nothing of a user who has no role there, so a reset could hide between two roles.
    resets = _unconfirmed_resets(user)
    if resets and not role_before:
        audit.record(actor, "user.joined_after_reset", f"user {user}", why=resets, firm_ids=[firm.pk])
    if appointment.role != FirmRole.PRINCIPAL or role_before == FirmRole.PRINCIPAL:
        return
    confirmations.record(user, Kind.MADE_PRINCIPAL, behind)
    if firm.appointments.exclude(user=user).exists():  # a firm's first user has nobody to tell
        news = f"{user} ({user.email or 'no e-mail address'}) can now sign for {firm}."
        notices.tell(
            [firm.pk],
            subject=f"{user} is now an authorized principal",
            body=" ".join(filter(None, [news, resets, IF_UNEXPECTED])),
            path="/users/",
        )


def _unconfirmed_resets(user: User) -> str:
    kinds = set(confirmations.open_changes().filter(user=user).values_list("kind", flat=True))
    done = ", ".join(kind.label for kind in RESETS if kind in kinds)
    return done and f"Trading Operations changed this sign-in earlier: {done}."


def _email_changed(actor: Actor, user: User, old_address: str) -> None:
    # allauth notes each address that it sends a reset link to, and would go on sending links there.
    EmailAddress.objects.filter(user=user).delete()
    confirmations.record(user, Kind.EMAIL, confirmations.operators_behind(actor.user))
    deed = f"changed the e-mail address of {user} from {old_address or 'none'} to {user.email or 'none'}"
    _announce(actor, user, "Your e-mail address was changed", deed, also_tell=old_address)


def credential_reset(actor: Actor, user: User, kind: Kind, action: str, *, also_tell: str = "") -> None:
    """Follows up a reset password, or a removed second factor. `action` names the audit row."""
    audit.record(actor, f"user.{action}", f"user {user}", firm_ids=user.firm_ids)
    if actor.user != user:
        confirmations.record(user, kind, confirmations.operators_behind(actor.user))
    subject, deed = {
        Kind.PASSWORD: ("Your password was reset", f"reset the password of {user}"),
        Kind.SECOND_FACTOR: (
            "Your two-factor sign-in was removed",
            f"removed two-factor sign-in from {user}",
        ),
    }[kind]
    _announce(actor, user, subject, deed, also_tell=also_tell, more=revoke_signing_tokens(actor, user))


def revoke_signing_tokens(actor: Actor, user: User) -> str:
    """Revokes the user's tokens that can sign or approve. Returns what to tell their owner."""
    live = Token.objects.filter(user=user, revoked_at=None, expires_at__gt=timezone.now())
    signing = [token for token in live if SIGNING_SCOPES.intersection(token.scopes)]
    if not signing:
        return ""
    tokens.revoke_all(actor, live.filter(pk__in=[token.pk for token in signing]))
    listed = "".join(f"- {token.name} ({token.hint}…)\n" for token in signing)
    return (
        f"\nThese API tokens could sign or approve, so they are revoked:\n\n{listed}\n"
        f"Make new ones at {mail.link('/tokens/')}\n"
    )


def _announce(
    actor: Actor, user: User, subject: str, deed: str, *, also_tell: str = "", more: str = ""
) -> None:
    """Tells the user and, of what someone else did to a principal, the principal's firms."""
    is_own = actor.user == user
    text = f"{'You' if is_own else 'Trading Operations'} {deed}. {IF_UNEXPECTED}"
    mail.send([user.email, also_tell], subject=subject, body=f"{text}\n{more}")
    if not is_own:
        firm_ids = user.appointments.filter(role=FirmRole.PRINCIPAL).values_list("firm", flat=True)
        notices.tell(
            firm_ids, subject=f"The sign-in of {user} was changed", body=text, path="/audit/", but_not=user
        )


def end_sign_ins(user: User) -> None:
    """Signs the user out of every browser."""
    User.objects.filter(pk=user.pk).update(sign_in_epoch=F("sign_in_epoch") + 1)
    user.refresh_from_db(fields=["sign_in_epoch"])
