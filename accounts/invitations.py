"""Invitations. The link is the proof of the address, so only its hash is stored and it works once."""

import secrets
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from accounts import access_changes, confirmations, invitation_mail, people, selectors
from accounts.actors import Actor
from accounts.models import Appointment, Firm, Invitation, StaffRole, User
from accounts.tokens import digest_of
from core import audit, mail, services
from core.errors import Conflict, Forbidden, NotFound

LIFE = timedelta(days=7)
MAX_OPEN_PER_FIRM = 200


@transaction.atomic
def invite(actor: Actor, *, email: str, role: str, firm: Firm | None = None) -> Invitation:
    """Mails an invitation, in place of any earlier to the address. A principal invites to its own firm."""
    actor.require_principal_or_operations()
    audit.lock()
    firm, email = actor.firm or firm, email.lower()
    if firm:
        people.require_may_give(actor, role)
        if firm.appointments.filter(user__email=email).exists():
            raise ValidationError({"email": f"This person already has a role at {firm}."})
    elif role not in StaffRole.values:
        raise ValidationError({"firm": "Choose the firm, or a role at the exchange."})
    others = Invitation.objects.filter(firm=firm)
    replaced = others.filter(email=email)
    # Whoever first chose the address still answers for it when a colleague sends it again.
    behind = confirmations.operators_behind(actor.user).union(*map(_operators_behind, replaced))
    replaced.delete()
    if others.filter(expires_at__gt=timezone.now()).count() >= MAX_OPEN_PER_FIRM:
        raise Conflict(f"{MAX_OPEN_PER_FIRM} invitations are already open. Withdraw some first.")
    secret = secrets.token_urlsafe(32)
    invitation = Invitation(
        email=email, firm=firm, role=role, invited_by=actor.user, digest=digest_of(secret)
    )
    invitation.expires_at = timezone.now() + LIFE
    invitation.operator_ids = sorted(behind)
    invitation.full_clean()
    invitation.save()
    _audit(actor, "sent", invitation)
    body = (
        f"You are invited to CHX Portal for {firm or 'the exchange'}, as {invitation.get_role_display()}.\n\n"
        f"{mail.link(f'/invitation/{secret}/')}\n\nThe link works once, for {LIFE.days} days.\n"
    )
    mail.send(
        [email],
        subject="Your invitation to CHX Portal",
        body=body,
        firm_id=invitation.firm_id,
        secret=True,
        about=invitation_mail.about(invitation),
    )
    return invitation


@transaction.atomic
def withdraw(actor: Actor, invitation_id: int) -> None:
    audit.lock()
    invitation = selectors.invitations_of(actor).filter(pk=invitation_id).first()
    if invitation is None:
        raise NotFound("There is no such invitation. It may have been accepted.")
    actor.require_principal_or_operations()
    _audit(actor, "withdrawn", invitation)
    invitation.delete()


def find(secret: str) -> Invitation:
    invitation = Invitation.objects.filter(digest=digest_of(secret), expires_at__gt=timezone.now()).first()
    if invitation is None:
        raise NotFound("This invitation has been used, withdrawn or has run out. Ask for another.")
    return invitation


@transaction.atomic
def accept(secret: str, user: User) -> Invitation:
    """Gives a user the role that they were invited to.

    `user` is the one with the invited address: signed in, or new and not yet saved.
    """
    audit.lock()
    invitation = find(secret)
    if user.pk:
        user.refresh_from_db()  # or saving it could undo what an operator has just done
    if user.email != invitation.email:
        raise Forbidden("This invitation is for another e-mail address. Sign out, and open the link again.")
    stored = User.objects.filter(pk=user.pk).first()
    if invitation.firm is None:
        user.staff_role = invitation.role
    user.full_clean()
    user.save()
    actor, behind = Actor(user, invitation.role, invitation.firm), _operators_behind(invitation)
    _audit(actor, "accepted", invitation)
    invitation.delete()
    if stored is None:
        access_changes.user_added(user, behind)
    elif invitation.firm is None:
        access_changes.staff_role_saved(actor, stored, user, behind)
    if invitation.firm:
        held = invitation.firm.appointments.filter(user=user).first()
        appointment, _ = Appointment.objects.update_or_create(
            user=user, firm=invitation.firm, defaults={"role": invitation.role}
        )
        access_changes.role_saved(actor, appointment, held.role if held else "", behind)
    return invitation


def _operators_behind(invitation: Invitation) -> set[int]:
    """The operators who answer for an invitation. One from an earlier release has only its sender."""
    sender = invitation.invited_by
    return {*invitation.operator_ids, *([sender.pk] if sender and sender.is_operator else [])}


def _audit(actor: Actor, verb: str, invitation: Invitation) -> None:
    after = {"email": invitation.email, "role": invitation.role}
    audit.record_all(actor, [services.reference_change(verb, invitation, after=after)])
