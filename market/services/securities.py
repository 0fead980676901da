"""Adds and changes securities, and ends trading in them. The engines are told through the outbox."""

from collections.abc import Collection
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts.actors import Actor
from core import audit, audit_backlog, bulk, limits, outbox, reference_lock, wording
from core import services as core_services
from core.errors import NotFound
from core.models import AuditBacklog
from market.models import Security, check_last_day, current_trading_day
from market.reference import relistings
from market.services import push

MAX_UNKNOWN_SHOWN = 10


@transaction.atomic
def save_security(actor: Actor, security: Security) -> bool:
    """Adds or changes a security. Returns whether that relisted it, after its trading had ended."""
    stored = core_services.save_reference(actor, security)
    # The clock is read with the row locked, so that a host that opens the day later waits for this commit.
    is_relisted = stored is not None and stored.has_ended and not security.has_ended
    if is_relisted:
        relistings.record_symbols([security.symbol], current_trading_day())
    outbox.put(push.SECURITIES_CHANGED)
    return is_relisted


@transaction.atomic
def end_trading(
    actor: Actor, *, symbols: Collection[str], last_day: date | None = None, reason: str = ""
) -> list[Security]:
    """Gives all of these securities a last trading day, or none of them. Returns those that it changed.

    `last_day` defaults to the last trading day that has begun, so that they do not trade from the next open.
    One that ends by then already is left alone, so a repeat never puts an end off.
    """
    actor.require_operations()
    if len(reason) > limits.MAX_REASON_LENGTH:
        raise ValidationError({"reason": f"Use at most {limits.MAX_REASON_LENGTH} characters."})
    reference_lock.before_changing(Security)
    audit.lock()
    last_day = last_day or current_trading_day()  # after the wait, which may span an open
    check_last_day(last_day)
    ending = [each for each in _named(symbols) if (each.last_trading_day or date.max) > last_day]
    if not ending:
        return []
    changes = [
        core_services.reference_change(
            "ended",
            each,
            before={"last_trading_day": each.last_trading_day},
            after={"last_trading_day": last_day},
            why=reason,
        )
        for each in ending
    ]
    for each in ending:
        each.last_trading_day = last_day
    bulk.Insert(Security, ending, or_update=["last_trading_day"], with_ids=True).run()
    _record(actor, changes, last_day, reason)
    outbox.put(push.SECURITIES_CHANGED)
    return ending


def _named(symbols: Collection[str]) -> list[Security]:
    """The securities with these symbols. They are picked here, as a query takes only so many values."""
    wanted = {symbol.upper() for symbol in symbols}
    found = [each for each in Security.objects.all() if each.symbol in wanted]
    if unknown := sorted(wanted - {each.symbol for each in found}):
        more = f" and {len(unknown) - MAX_UNKNOWN_SHOWN:,} more" if unknown[MAX_UNKNOWN_SHOWN:] else ""
        shown = ", ".join(wording.shortened(each, 20) for each in unknown[:MAX_UNKNOWN_SHOWN])
        raise NotFound(f"There is no security {shown}{more}. Nothing was changed.")
    return found


def _record(actor: Actor, changes: list[audit.Change], last_day: date, reason: str) -> None:
    """Audits each security. Many join the trail after the commit, so as not to hold up its other writers."""
    if len(changes) <= audit_backlog.CHANGES_PER_BATCH:
        audit.record_all(actor, changes)
        return
    AuditBacklog.objects.bulk_create(audit_backlog.batches(actor, changes))
    summary = {"last_trading_day": last_day, "audit_rows_to_follow": len(changes)}
    audit.record(actor, "market.securities_ended", "the market", after=summary, why=reason)
    transaction.on_commit(audit_backlog.chain, robust=True)
