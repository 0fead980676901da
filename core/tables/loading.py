"""Loading reference data from a table: all of it, or none. Loading the same file again changes nothing.

A load is planned, and its write made ready, with no lock held. The write then checks that what the plan was
made from is unchanged; if not, the file is planned again.
"""

import hashlib
import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction

from core import audit, audit_backlog, process, quotas, reference_lock
from core.actor import Acting
from core.errors import Conflict
from core.hook import Hook
from core.tables import progress, writing
from core.tables import table as tables
from core.tables.choices import NO_CHOICES, Choices, Undecided
from core.tables.plan import CHECKING, Model, Plan, Step
from core.tables.table import Column, Table

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
WHY = "Loaded from a file."
WHY_ENDED = "Gone from its symbol directory."
SAVING = "Saving"

# All that a plan can depend on: for each model, its rows with their primary keys first.
Basis = dict[Model, list[tuple[Any, ...]]]


class Loader(NamedTuple):
    """How one kind of reference data is loaded: its columns, and the function that plans its rows."""

    columns: Sequence[Column]  # those of its template
    plan: Callable[[Plan], None]
    # Every stored column, besides the primary key, that `plan` reads or changes.
    uses: Mapping[Model, Sequence[str]]
    afterwards: Callable[[], object] = lambda: None
    # Those that exports and published lists have besides.
    other_columns: Sequence[Column] = ()
    # For a kind whose plans find records gone. It takes the actor, `symbols` and `reason`.
    end_trading: Callable[..., object] | None = None
    # Those that `plan` may ask: the name of each, its answers, and what it is about.
    questions: Sequence[tuple[str, Collection[str], str]] = ()
    # What the owner is told after a load that added records.
    effect_of_adding: str = ""

    @property
    def all_columns(self) -> list[Column]:
        return [*self.columns, *self.other_columns]


class Refused(ValidationError):
    """A file's faults. Its notes come too, since one of them may say what caused them."""

    def __init__(self, faults: list[str], notes: list[str]) -> None:
        super().__init__({"file": faults})
        self.notes = notes


# By the plural that names them.
LOADERS: Hook[Loader] = Hook()


@process.collecting_rarely()
def preview(actor: Acting, kind: str, data: bytes, choices: Choices = NO_CHOICES) -> Plan:
    """What loading the file would do.

    Raises ValidationError: `Unreadable`, `Undecided` while there are questions, or `Refused` for faults.
    """
    actor.require_operations()
    loader = LOADERS[kind]
    return _plan(loader, tables.read(data, loader.all_columns, choices), _stored(loader))


@process.collecting_rarely()
def load(actor: Acting, kind: str, data: bytes, choices: Choices = NO_CHOICES) -> Plan:
    """Loads every row of the file, or none, and returns the plan that was carried out."""
    actor.require_operations()
    loader = LOADERS[kind]
    table = tables.read(data, loader.all_columns, choices)
    for _ in range(MAX_ATTEMPTS):
        basis = _stored(loader)
        plan = _plan(loader, table, basis)
        if not plan.has_writes or _write(actor, kind, plan, basis, hashlib.sha256(data).hexdigest()):
            return plan
    raise Conflict("Others kept changing the same records meanwhile. Nothing was loaded: try again.")


def check_gone(plan: Plan, symbols: Collection[str]) -> None:
    """Refuses symbols that the plan does not find gone."""
    if others := sorted(set(symbols) - {gone.key for gone in plan.gone}):
        shown = ", ".join(map(tables.quoted, others[:10])) + (" and others" if others[10:] else "")
        raise ValidationError(f"Not gone from this file, or ended already: {shown}. No trading was ended.")


def end_gone(actor: Acting, kind: str, plan: Plan, symbols: Collection[str], reason: str = WHY_ENDED) -> None:
    """Ends trading in some of what the plan finds gone. A load never does so by itself."""
    check_gone(plan, symbols)
    if symbols and (end_trading := LOADERS[kind].end_trading):
        end_trading(actor, symbols=symbols, reason=reason)


def _stored(loader: Loader) -> Basis:
    return {
        model: list(model._default_manager.order_by("pk").values_list("pk", *columns))
        for model, columns in loader.uses.items()
    }


def _plan(loader: Loader, table: Table, basis: Basis) -> Plan:
    progress.report(CHECKING, 0, len(table.rows))
    stored = {}
    for model, rows in basis.items():
        names = ["id", *loader.uses[model]]
        stored[model] = [dict(zip(names, row)) for row in rows]  # noqa: B905  (a keyword makes zip much slower)
    own = replace(table, faults=list(table.faults), notes=list(table.notes), questions=list(table.questions))
    plan = Plan(own, loader.all_columns, stored)
    loader.plan(plan)
    if own.questions:
        raise Undecided(own.questions)
    if own.faults:
        raise Refused(own.messages(), plan.notes)
    return plan


def _write(actor: Acting, kind: str, plan: Plan, basis: Basis, file_digest: str) -> bool:
    """Carries out a plan. False, with nothing written, if what is stored is no longer its `basis`."""
    loader = LOADERS[kind]
    progress.report(SAVING, 0, len(plan.steps))
    writing.reserve_ids(plan.steps)
    statements = writing.statements(plan.steps)
    changes, backlog = _changes(loader, plan.steps), []
    if len(changes) > audit_backlog.CHANGES_PER_BATCH:
        backlog = audit_backlog.batches(actor, changes)
        summary = {"outcome": plan.outcome, "file_sha256": file_digest, "audit_rows_to_follow": len(changes)}
        changes = [audit.Change("load.committed", f"load of {kind}", after=summary, why=WHY)]
    with transaction.atomic():
        reference_lock.before_loading()
        if _stored(loader) != basis:
            return False
        for write in plan.other_writes:
            write()
        if not plan.steps:
            return True
        saved = 0
        for statement in statements:
            statement.sql.run()
            progress.report(SAVING, saved := saved + statement.row_count, len(plan.steps))
        audit_backlog.save(backlog)
        if connection.vendor == "postgresql":
            # Or the commit would check each foreign key, with the audit trail locked.
            connection.check_constraints()
        audit.record_all(actor, changes)
        loader.afterwards()
    if backlog:
        try:
            audit_backlog.chain()
        except DatabaseError as error:  # the load is committed, so it must not be reported as failed
            log.warning("The worker will chain the rest of a load's audit rows: %s", error)
    return True


def _changes(loader: Loader, steps: Sequence[Step]) -> list[audit.Change]:
    """Each step's audit entry, as `core.services.reference_change` would make it from a model instance.

    That of a stored record has only the columns that the loader uses, as the others may have changed since.
    """
    words = {
        model: (
            f"{model._meta.model_name}.added",
            f"{model._meta.model_name}.changed",
            str(model._meta.verbose_name),
        )
        for model in loader.uses
    }
    changes = []
    for step in quotas.paced(steps):
        added, changed, noun = words[step.model]
        action, firm_ids = changed if step.before else added, (step.firm["id"],) if step.firm else ()
        changes.append(audit.Change(action, f"{noun} {step.name}", step.before, step.after, WHY, firm_ids))
    return changes
