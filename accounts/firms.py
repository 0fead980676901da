"""Trading Operations adds to a firm, or changes it. Each write is audited as it would be in the admin."""

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts import firm_names, selectors
from accounts.actors import Actor
from accounts.models import Firm, Permit, TradingAccount
from core import audit, reference_lock
from core.services import describe, save_reference


def check_name_is_free(name: str, own_id: int | None = None) -> None:
    """Refuses another firm's name in any case, since spreadsheets and filters match a name in any case."""
    # Compared here, since a database's locale may fold only A to Z, and É can be typed in two ways.
    for other in Firm.objects.exclude(pk=own_id or 0).values_list("name", flat=True):
        if firm_names.folded(other) == firm_names.folded(name):
            raise ValidationError(f"There is already a firm named {other}.")


def check_permit_is_free(number: str) -> None:
    if held := Permit.objects.filter(number=number).select_related("firm").first():
        raise ValidationError(f"Permit {number} belongs to {held.firm}. Enter another number.")


def check_symbols_are_free(symbols: list[str]) -> None:
    taken = TradingAccount.objects.filter(symbol__in=symbols).values_list("symbol", "permit__firm__name")
    if faults := [f"{symbol} is already an account of {firm}. Choose another." for symbol, firm in taken]:
        raise ValidationError(faults)


def lock(actor: Actor) -> None:
    """Holds off loads and other operators, so that what is checked or read next stays so until the commit."""
    actor.require_operations()
    reference_lock.before_changing(Firm)
    audit.lock()


def _save(actor: Actor, row: Firm | TradingAccount, **values: object) -> None:
    """Gives a row new values. If it has them already, nothing goes in the audit trail."""
    before = describe(row)
    for name, value in values.items():
        setattr(row, name, value)
    if row.pk is None or describe(row) != before:
        save_reference(actor, row)


@transaction.atomic
def save_firm(
    actor: Actor,
    firm_id: int | None = None,
    *,
    name: str,
    contact_name: str = "",
    contact_email: str = "",
    contact_phone: str = "",
) -> Firm:
    """Adds a firm or, given its id, changes its name and contact."""
    lock(actor)
    firm = Firm() if firm_id is None else selectors.one(selectors.firms_of(actor), firm_id)
    if name != firm.name:
        check_name_is_free(name, firm_id)
    _save(
        actor,
        firm,
        name=name,
        contact_name=contact_name,
        contact_email=contact_email,
        contact_phone=contact_phone,
    )
    return firm


@transaction.atomic
def add_permit(actor: Actor, firm: Firm, *, number: str) -> Permit:
    lock(actor)
    check_permit_is_free(number)
    permit = Permit(firm=firm, number=number)
    save_reference(actor, permit)
    return permit


@transaction.atomic
def add_account(actor: Actor, *, permit: Permit, symbol: str, description: str = "") -> TradingAccount:
    lock(actor)
    check_symbols_are_free([symbol])
    account = TradingAccount(permit=permit, symbol=symbol, description=description)
    save_reference(actor, account)
    return account


@transaction.atomic
def change_account(actor: Actor, symbol: str, *, description: str, chx_only_default: bool) -> None:
    lock(actor)  # before the read, or saving could reopen an account that was closed meanwhile
    _save(actor, selectors.account(actor, symbol), description=description, chx_only_default=chx_only_default)
