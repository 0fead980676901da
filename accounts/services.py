"""Trading accounts and permits: asking for, changing, closing and suspending them."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts import notices, order_limits, selectors
from accounts.actors import Actor
from accounts.models import AccountRequest, Permit, SublevelNote, TradingAccount
from core import audit, clock, reference_lock, services
from core.errors import Conflict
from core.hook import Hook

# Runs once an account is closed, with the actor and the account.
account_closed: Hook[Callable[[Actor, TradingAccount], object]] = Hook()
# Runs before an account is closed or a permit suspended or reinstated, so that a higher app can take its
# lock before the audit trail is locked.
status_changing: Hook[Callable[[], object]] = Hook()
standing_changing = status_changing  # the released name, kept for programs
# Runs when an account is closed, or a permit suspended or reinstated.
controls_changed: Hook[Callable[[], object]] = Hook()
TRADING_BARRED = "accounts.trading_barred"  # an outbox topic, of which a release may have left rows
MAX_PENDING_REQUESTS = 50
MOST_PENDING_REQUESTS = MAX_PENDING_REQUESTS  # the released name, kept for programs


@transaction.atomic
def set_chx_only_default(actor: Actor, symbol: str, *, on: bool) -> TradingAccount:
    account = selectors.account(actor, symbol)
    actor.require_principal_or_operations()
    reference_lock.before_changing(TradingAccount)
    audit.lock()
    if TradingAccount.objects.filter(pk=account.pk, chx_only_default=not on).update(chx_only_default=on):
        audit.record(
            actor,
            "tradingaccount.changed",
            f"trading account {account}",
            before={"chx_only_default": not on},
            after={"chx_only_default": on},
            firm_ids=[account.firm_id],
        )
    account.chx_only_default = on
    return account


@transaction.atomic
def set_order_limits(actor: Actor, symbol: str, **changes: Any) -> TradingAccount:
    """Sets `max_order_qty`, `max_order_value` in dollars, or both. None removes a limit.

    They bind from the next order or replace. Orders that are already open stay.
    """
    selectors.account(actor, symbol)
    actor.require_principal_or_operations()
    head = audit.lock()
    account = selectors.account(actor, symbol)
    before: dict[str, Any] = {
        "max_order_qty": account.max_order_qty,
        "max_order_value": account.max_order_value,
    }
    limit = order_limits.checked(account, **before | changes)
    after: dict[str, Any] = {"max_order_qty": limit.max_qty, "max_order_value": limit.max_value}
    if after == before:
        return account
    limit.version = head.number + 1  # its audit row's number, so versions follow the order of commit
    limit.save()
    account.limits = limit
    subject, firm_ids = f"trading account {account}", [account.firm_id]
    audit.record(actor, "tradingaccount.limits_set", subject, before=before, after=after, firm_ids=firm_ids)
    if actor.is_staff:
        body = f"Its largest order is now: {order_limits.in_words(**after)}."
        title = f"Trading Operations changed the order limits of {account}"
        notices.tell(firm_ids, subject=title, body=body, path="/order-limits/")
    return account


@transaction.atomic
def close_account(actor: Actor, symbol: str, *, reason: str) -> None:
    """Closes an account for good. It stops trading at once, and leaves its group the next trading day."""
    reference_lock.before_changing(TradingAccount)
    status_changing.run()
    audit.lock()
    account = selectors.account(actor, symbol)
    actor.require_operations()
    if account.closed_at:
        raise Conflict(f"Account {account} is already closed.")
    account.closed_at = clock.now()
    account.save()
    audit.record_all(
        actor, [services.reference_change("closed", account, after={"status": "closed"}, why=reason)]
    )
    body = f"It takes no more orders, and its open ones are cancelled. The reason given: {reason}"
    notices.tell(
        [account.firm_id],
        subject=f"Account {account} is closed",
        body=body,
        path=f"/trading-accounts/{account}/",
    )
    account_closed.run(actor, account)
    controls_changed.run()


@transaction.atomic
def set_suspended(actor: Actor, permit_id: int, *, suspended: bool, reason: str) -> None:
    """Suspends or reinstates a permit. Suspension cancels its accounts' orders, and leaves their groups."""
    status_changing.run()
    audit.lock()
    permit = selectors.one(selectors.permits_of(actor), permit_id)
    actor.require_operations()
    if bool(permit.suspended_at) == suspended:
        raise Conflict(f"Permit {permit} is {'already' if suspended else 'not'} suspended.")
    permit.suspended_at = clock.now() if suspended else None
    permit.save()
    verb = "suspended" if suspended else "reinstated"
    change = {"before": {"suspended": not suspended}, "after": {"suspended": suspended}, "why": reason}
    audit.record_all(actor, [services.reference_change(verb, permit, **change)])
    effect = "take no orders, and their open ones are cancelled" if suspended else "may trade again"
    body = f"Its accounts {effect}. Their MTP groups are unchanged. The reason given: {reason}"
    notices.tell(
        [permit.firm_id], subject=f"Trading permit {permit} is {verb}", body=body, path="/trading-accounts/"
    )
    controls_changed.run()


def require_tradable(account: TradingAccount) -> None:
    if account.closed_at:
        raise Conflict(f"Account {account} is closed.")
    if account.permit.suspended_at:
        raise Conflict(f"Account {account} cannot trade while permit {account.permit} is suspended.")


@transaction.atomic
def ask_for_account(actor: Actor, *, permit: Permit, symbol: str, purpose: str) -> AccountRequest:
    """Files a firm's request for another trading account. The same again gives the pending one."""
    firm = actor.require_principal()
    audit.lock()
    permit = selectors.one(selectors.permits_of(actor), permit.pk)
    pending = selectors.account_requests_of(actor).filter(status=AccountRequest.Status.PENDING)
    if twin := pending.filter(permit=permit, symbol=symbol, purpose=purpose).first():
        return twin
    if pending.count() >= MAX_PENDING_REQUESTS:
        raise Conflict(
            f"{MAX_PENDING_REQUESTS} requests are already waiting. For more, send Trading Operations a list."
        )
    request = AccountRequest(permit=permit, symbol=symbol, purpose=purpose, asked_at=clock.now())
    request.full_clean()
    _require_free(symbol)
    request.save()
    audit.record(
        actor, "accountrequest.filed", str(request), after=services.describe(request), firm_ids=[firm.pk]
    )
    notices.tell_operations(
        subject=f"{firm} asks for a trading account", body=f"It is for: {purpose}", path="/account-requests/"
    )
    return request


@transaction.atomic
def grant_account(actor: Actor, request_id: int, *, symbol: str) -> None:
    reference_lock.before_changing(TradingAccount)
    request = _undecided(actor, request_id)
    _require_free(symbol)
    services.save_reference(
        actor, TradingAccount(permit=request.permit, symbol=symbol, description=request.purpose)
    )
    request.status, request.symbol = AccountRequest.Status.GRANTED, symbol
    _decided(actor, request, f"The new account is {symbol}. It is open, and is in no MTP group.")


@transaction.atomic
def refuse_account(actor: Actor, request_id: int, *, reason: str) -> None:
    request = _undecided(actor, request_id)
    request.status, request.reason = AccountRequest.Status.REFUSED, reason
    _decided(actor, request, f"Trading Operations gave this reason: {reason}")


def _require_free(symbol: str) -> None:
    if TradingAccount.objects.filter(symbol=symbol).exists():
        raise ValidationError({"symbol": f"The symbol {symbol} is taken. Choose another."})


def _undecided(actor: Actor, request_id: int) -> AccountRequest:
    audit.lock()
    request = selectors.one(selectors.account_requests_of(actor), request_id)
    actor.require_operations()
    if request.status != AccountRequest.Status.PENDING:
        raise Conflict(f"This request was already {request.status}.")
    return request


def _decided(actor: Actor, request: AccountRequest, body: str) -> None:
    request.save()
    firm_ids = [request.permit.firm_id]
    after = {"status": request.status, "symbol": request.symbol}
    audit.record(
        actor,
        f"accountrequest.{request.status}",
        str(request),
        after=after,
        why=request.reason,
        firm_ids=firm_ids,
    )
    notices.tell(
        firm_ids,
        subject=f"Your request for an account was {request.status}",
        body=body,
        path="/account-requests/",
    )


@transaction.atomic
def note_sublevel(actor: Actor, *, account: str, sublevel: str, meaning: str) -> None:
    """Records what a firm uses an account's sublevel for. An empty `meaning` removes the note."""
    held = selectors.account(actor, account)
    actor.require_trader()
    audit.lock()
    key = {"account": held, "sublevel": sublevel}
    note = SublevelNote.objects.filter(**key).first() or SublevelNote(**key)
    before, note.meaning = note.meaning, meaning
    if meaning == before:
        return
    if meaning:
        note.full_clean()
        note.save()
    else:
        note.delete()
    change = {
        "before": {"meaning": before} if before else None,
        "after": {"meaning": meaning} if meaning else None,
    }
    audit.record(
        actor,
        "sublevel.noted" if meaning else "sublevel.removed",
        str(note),
        firm_ids=[held.firm_id],
        **change,
    )
