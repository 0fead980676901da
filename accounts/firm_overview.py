"""Where firms stand, for their list and their pages. A firm's accounts are never all read."""

from django.db.models import Case, Exists, OuterRef, QuerySet, Subquery, TextChoices, Value, When
from django.utils import timezone

from accounts import selectors
from accounts.actors import Actor
from accounts.models import Appointment, Firm, FirmRole, Invitation, Permit, TradingAccount
from core.paging import count_up_to

MAX_COUNTED_ACCOUNTS = 1_000


class Standing(TextChoices):
    """The first thing, if any, that keeps a firm from trading and filing."""

    ACTIVE = "active", "Active"
    INVITED = "invited", "Principal invited"
    NO_ACCOUNT = "no_account", "No open account"
    NO_PERMIT = "no_permit", "No permit"
    NO_PRINCIPAL = "no_principal", "No principal"
    SUSPENDED = "suspended", "Suspended"


def with_standing(actor: Actor) -> QuerySet[Firm]:
    """The firms that the actor may see, each with its `standing` and the number of its `first_permit`."""
    permits = Permit.objects.filter(firm=OuterRef("pk"))
    accounts = TradingAccount.objects.filter(
        permit__firm=OuterRef("pk"), closed_at=None, permit__suspended_at=None
    )
    principal = {"firm": OuterRef("pk"), "role": FirmRole.PRINCIPAL}
    invited = Invitation.objects.filter(**principal, expires_at__gt=timezone.now())
    standing = Case(
        When(~Exists(permits), then=Value(Standing.NO_PERMIT)),
        When(~Exists(permits.filter(suspended_at=None)), then=Value(Standing.SUSPENDED)),
        When(~Exists(accounts), then=Value(Standing.NO_ACCOUNT)),
        When(
            Exists(Appointment.objects.filter(**principal, user__is_active=True)), then=Value(Standing.ACTIVE)
        ),
        When(Exists(invited), then=Value(Standing.INVITED)),
        default=Value(Standing.NO_PRINCIPAL),
    )
    return selectors.firms_of(actor).annotate(
        standing=standing, first_permit=Subquery(permits.values("number")[:1])
    )


def accounts_in_order(actor: Actor, firm: Firm | None) -> QuerySet[TradingAccount]:
    """A firm's accounts by symbol or, with no firm, all that the actor may see."""
    accounts = selectors.accounts_of(actor)
    if firm is None:
        return accounts
    # Most firms hold one permit. Naming it lets an index give the order, so that a page sorts nothing.
    permit_ids = list(firm.permits.values_list("pk", flat=True)[:2])
    return (
        accounts.filter(permit=permit_ids[0]) if len(permit_ids) == 1 else accounts.filter(permit__firm=firm)
    )


def account_count(firm: Firm) -> str:
    """The number of the firm's accounts in words, counted only so far."""
    count = count_up_to(TradingAccount.objects.filter(permit__firm=firm), MAX_COUNTED_ACCOUNTS)
    return f"{count:,}" if count <= MAX_COUNTED_ACCOUNTS else f"more than {MAX_COUNTED_ACCOUNTS:,}"


def permit_numbers(firm: Firm) -> list[str]:
    return [permit.number for permit in firm.permits.all()]


def suspended_numbers(firm: Firm) -> list[str]:
    """For exports, which would otherwise load back with these permits active."""
    return [permit.number for permit in firm.permits.all() if permit.suspended_at]
