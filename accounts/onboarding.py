"""Onboarding a firm: its permit, accounts and first principal, all at once or not at all.

The answers wait in a draft, which belongs to one operator. The draft names its firm from the commit that
makes the firm, so sending it twice makes one.
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts import firms, invitations
from accounts.actors import Actor
from accounts.models import Firm, FirmDraft, FirmRole
from core.errors import Conflict, NotFound

# Each is saved with the audit trail locked. More come from a spreadsheet, which is loaded in bulk.
MAX_ACCOUNTS = 100
DRAFT_LIFE = timedelta(days=30)
CHANGED_MEANWHILE = "The answers were changed in another window. Check them again."


@transaction.atomic
def onboard(
    actor: Actor,
    *,
    details: Mapping[str, str],
    permit_number: str,
    accounts: Mapping[str, str],
    principal_email: str,
) -> Firm:
    """Makes a firm, and invites its first principal.

    `details` are the arguments of `firms.save_firm`, and `accounts` are descriptions by symbol.
    """
    firms.lock(actor)
    if not 1 <= len(accounts) <= MAX_ACCOUNTS:
        raise ValidationError({"accounts": f"Give 1 to {MAX_ACCOUNTS} accounts."})
    firm = firms.save_firm(actor, None, **details)
    permit = firms.add_permit(actor, firm, number=permit_number)
    for symbol, description in accounts.items():
        firms.add_account(actor, permit=permit, symbol=symbol, description=description)
    invitations.invite(actor, email=principal_email, role=FirmRole.PRINCIPAL, firm=firm)
    return firm


def unfinished_drafts(actor: Actor) -> QuerySet[FirmDraft]:
    actor.require_operations()
    return FirmDraft.objects.filter(operator=actor.user, firm=None)


def find_draft(actor: Actor, key: str) -> FirmDraft:
    """The operator's draft with that key, or a new one that is not saved yet."""
    actor.require_operations()
    draft = FirmDraft.objects.filter(key=key).first() or FirmDraft(key=key, operator_id=actor.user_id)
    if draft.operator_id != actor.user_id:
        raise NotFound("These answers are another operator's.")
    return draft


@transaction.atomic
def save_answer(actor: Actor, key: str, step: str, answer: str) -> None:
    """Keeps what was typed at one step, whether or not it is valid."""
    firms.lock(actor)
    draft = find_draft(actor, key)
    if draft.firm_id is None:
        draft.answers[step], draft.saved_at = answer, timezone.now()
        draft.save()


def discard_draft(actor: Actor, key: str) -> None:
    unfinished_drafts(actor).filter(key=key).delete()


@transaction.atomic
def finish(actor: Actor, checked: FirmDraft, **arguments: Any) -> None:
    """Calls `onboard` with the arguments that were read from a draft, unless that has been done."""
    firms.lock(actor)
    draft = find_draft(actor, checked.key)
    if draft.answers != checked.answers:
        raise Conflict(CHANGED_MEANWHILE)
    if draft.firm_id is None:
        draft.firm, draft.saved_at = onboard(actor, **arguments), timezone.now()
        draft.save()
