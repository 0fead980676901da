"""Writes that belong to no one app: closures of the exchange, the demo's clock and reference data."""

import unicodedata
from collections.abc import Callable
from datetime import date, datetime
from typing import Any, TypeVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models, transaction

from core import audit, calendar, clock, reference_lock
from core.actor import Acting
from core.errors import Conflict, NotFound
from core.hook import Hook
from core.models import Closure, DemoClock
from core.wording import long_day

Row = TypeVar("Row", bound=models.Model)

# Runs after a day is closed or opened again, with the actor and that day.
calendar_changed: Hook[Callable[[Acting, date], object]] = Hook()
# Runs after `save_reference` saves, with the actor, the row as it was (if it was) and as it is.
reference_saved: Hook[Callable[[Any, Any, models.Model], object]] = Hook()
SECRET_FIELDS = {"password", "digest", "sign_in_epoch"}


def require_before_cut_off(day: date, now: datetime) -> None:
    if now >= calendar.cut_off(day):
        raise Conflict(
            f"The cut-off for {long_day(day)} has passed, so that day can no longer be closed or opened."
        )


def check_closure(actor: Acting, *, day: date, reason: str) -> Closure:
    """The closure, not yet saved, or the refusal that declaring it would meet."""
    actor.require_operations()
    closure = Closure(day=day, reason=" ".join(reason.split()))
    closure.clean_fields()
    if any(unicodedata.category(each) == "Cc" or each in "\ufffe\uffff" for each in closure.reason):
        raise ValidationError({"reason": "Remove the control characters."})
    if not calendar.is_trading_day(day):
        raise ValidationError({"day": f"The exchange is already closed on {long_day(day)}."})
    require_before_cut_off(day, clock.now())
    return closure


@transaction.atomic
def declare_closure(actor: Acting, *, day: date, reason: str) -> Closure:
    """Closes the exchange on a trading day whose cut-off has not passed.

    Through `calendar_changed`, requests move, every firm is told, and a bulletin is drafted.
    """
    closure = check_closure(actor, day=day, reason=reason)
    closure, created = Closure.objects.get_or_create(day=day, defaults={"reason": closure.reason})
    if created:
        calendar_changed.run(actor, day)
        audit.record(actor, "closure.declared", f"closure {day}", after={"day": day}, why=closure.reason)
    return closure


@transaction.atomic
def lift_closure(actor: Acting, *, day: date) -> None:
    actor.require_operations()
    require_before_cut_off(day, clock.now())
    if not Closure.objects.filter(day=day).delete()[0]:
        raise NotFound(f"No closure is declared for {day}.")
    calendar_changed.run(actor, day)
    audit.record(actor, "closure.lifted", f"closure {day}", before={"day": day})


@transaction.atomic
def move_demo_clock(actor: Acting, *, to: datetime) -> None:
    if not settings.DEMO:
        raise NotFound("Only the demo's clock can be moved.")
    DemoClock.objects.select_for_update().get()
    now = clock.now()
    if to <= now:
        raise ValidationError({"to": f"The clock never goes back. It is now {now.isoformat()}."})
    if to >= calendar.opens_at(date(calendar.LAST_DAY.year, 1, 1)):
        raise ValidationError({"to": f"Give a time before {calendar.LAST_DAY.year}."})
    clock.set_demo_time(to)
    audit.record(actor, "clock.moved", "demo clock", before={"now": now}, after={"now": to})


def describe(row: models.Model) -> dict[str, Any]:
    """A row's fields for the audit trail, without its secrets."""
    fields = row._meta.concrete_fields
    return {field.attname: getattr(row, field.attname) for field in fields if field.name not in SECRET_FIELDS}


def reference_change(verb: str, row: models.Model, **change: Any) -> audit.Change:
    """The audit entry for a change to a reference row, filed under the firms that it concerns."""
    firm_id = getattr(row, "firm_id", None)
    firm_ids = [firm_id] if firm_id else getattr(row, "firm_ids", [])
    name = f"{row._meta.verbose_name} {row}"
    return audit.Change(f"{row._meta.model_name}.{verb}", name, firm_ids=firm_ids, **change)


@transaction.atomic
def save_reference(actor: Acting, row: Row) -> Row | None:
    """Adds or changes a firm, permit, account, user, role or security. Returns it as it was, if it was."""
    actor.require_operations()
    reference_lock.before_changing(type(row))
    audit.lock()
    stored = type(row)._default_manager.filter(pk=row.pk).first()
    row.full_clean()
    row.save()
    before = describe(stored) if stored else None
    audit.record_all(
        actor, [reference_change("changed" if stored else "added", row, before=before, after=describe(row))]
    )
    reference_saved.run(actor, stored, row)
    return stored
