"""Every read of accounts, permits and people on someone's behalf. What a firm may not see is not found."""

from typing import TypeVar

from django.db.models import Model, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from accounts.actors import Actor
from accounts.models import (
    AccountRequest,
    Appointment,
    Firm,
    Invitation,
    Notice,
    Permit,
    ReadMark,
    SublevelNote,
    TradingAccount,
)
from core import limits, sql
from core.errors import NotFound
from core.paging import count_up_to

Record = TypeVar("Record", bound=Model)
MAX_UNREAD_COUNTED = 99


def _own(actor: Actor, records: QuerySet[Record], firm_path: str) -> QuerySet[Record]:
    """Narrows records to the firm's own. Staff get all."""
    return records if actor.is_staff else records.filter(**{firm_path: actor.firm})


def one(records: QuerySet[Record], pk: int) -> Record:
    """The record with that key among those that the actor may see. Raises NotFound otherwise."""
    found = records.filter(pk=pk).first()
    if found is None:
        raise NotFound(f"There is no such {records.model._meta.verbose_name}.")
    return found


def at_firm(records: QuerySet[Record], firm: Firm | None, firm_path: str = "firm") -> QuerySet[Record]:
    """Narrows records to one firm's, if a firm is given."""
    return records.filter(**{firm_path: firm}) if firm else records


def firms_of(actor: Actor) -> QuerySet[Firm]:
    return Firm.objects.filter(pk=actor.firm.pk) if actor.firm else Firm.objects.all()


def accounts_of(actor: Actor) -> QuerySet[TradingAccount]:
    return _own(actor, TradingAccount.objects.select_related("permit__firm"), "permit__firm")


def permits_of(actor: Actor) -> QuerySet[Permit]:
    return _own(actor, Permit.objects.select_related("firm"), "firm")


def account_requests_of(actor: Actor) -> QuerySet[AccountRequest]:
    return _own(actor, AccountRequest.objects.select_related("permit__firm"), "permit__firm")


def sublevel_notes_of(actor: Actor) -> QuerySet[SublevelNote]:
    return _own(actor, SublevelNote.objects.select_related("account"), "account__permit__firm")


def appointments_of(actor: Actor) -> QuerySet[Appointment]:
    everyone = Appointment.objects.select_related("user", "firm").order_by("firm__name", "user__username")
    return _own(actor, everyone, "firm")


def appointment(actor: Actor, pk: int) -> Appointment:
    return one(appointments_of(actor), pk)


def invitations_of(actor: Actor) -> QuerySet[Invitation]:
    return _own(
        actor, Invitation.objects.filter(expires_at__gt=timezone.now()).select_related("firm"), "firm"
    )


def notices_of(actor: Actor) -> QuerySet[Notice]:
    """The firm's messages, newest first, each with `is_unread` for this user."""
    messages = Notice.objects.filter(firm=actor.require_firm()).order_by("-at", "-id")
    return messages.annotate(is_unread=_is_unread(actor))


def unread_count(actor: Actor) -> int:
    """How many of the firm's messages this user has not read. 100 stands for any more than 99."""
    if actor.is_staff:
        return 0
    return count_up_to(Notice.objects.filter(_is_unread(actor), firm=actor.firm), MAX_UNREAD_COUNTED)


def _is_unread(actor: Actor) -> Q:
    mark = ReadMark.objects.filter(user=actor.user, firm=actor.firm).values("through")
    return Q(pk__gt=Coalesce(Subquery(mark), 0))


def account(actor: Actor, symbol: str) -> TradingAccount:
    found = accounts_of(actor).filter(symbol=symbol.upper()).first() if symbol.isprintable() else None
    if found is None:
        raise no_such_account(actor, symbol)
    return found


_TRADABLE_ACCOUNT = """
SELECT a.id, a.permit_id, a.symbol, a.chx_only_default, a.closed_at, p.id, p.firm_id, p.suspended_at
FROM accounts_tradingaccount a JOIN accounts_permit p ON p.id = a.permit_id
WHERE a.symbol = %s AND a.closed_at IS NULL AND p.suspended_at IS NULL
"""


def tradable_account(symbol: str) -> TradingAccount | None:
    """Any firm's account, with its permit, or None unless it may trade."""
    found = sql.rows(_TRADABLE_ACCOUNT, [symbol]) if symbol.isprintable() else []
    if not found:
        return None
    names = ("id", "permit_id", "symbol", "chx_only_default", "closed_at")
    tradable = sql.model(TradingAccount, names, found[0][: len(names)])
    tradable.permit = sql.model(Permit, ("id", "firm_id", "suspended_at"), found[0][len(names) :])
    return tradable


def no_such_account(actor: Actor, symbol: str) -> NotFound:
    return NotFound(f"{actor.firm or 'The exchange'} has no account {symbol[: limits.MAX_SYMBOL_LENGTH]}.")
