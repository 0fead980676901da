"""Loading reference data from a table: all of it, or none. Loading the same file again changes nothing.

A load is planned, and its write made ready, with no lock held. The write then checks that what the plan was
made from is unchanged; if not, the file is planned again.
"""

import hashlib
import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, models, transaction

from core import audit, audit_backlog, quotas, reference_lock, services
from core.actor import Acting
from core.errors import Conflict
from core.hook import Hook
from core.models import AuditBacklog
from core.tables import table as tables
from core.tables import writing
from core.tables.reading import Unreadable
from core.tables.table import Column, Row, Table

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
WHY = "Loaded from a file."
# Invisible, but part of the spelling in Persian and the Indic scripts.
JOINERS = dict.fromkeys((0x200C, 0x200D))


class Step(NamedTuple):
    """One record that a load adds or changes, with the row of the file that asks for it."""

    row: int
    record: models.Model
    before: dict[str, Any] | None  # None for a new record
    summary: str


@dataclass
class Plan:
    """What loading a table would do. A loader fills it in, and nothing is saved until it has no fault."""

    table: Table
    steps: list[Step] = field(default_factory=list)
    _first_row: dict[tuple[str, str], int] = field(default_factory=dict)

    def rows(self) -> Iterator[Row]:
        return quotas.paced(self.table.rows)

    @property
    def outcome(self) -> str:
        counts = Counter((step.before is None, step.record._meta) for step in self.steps)
        parts = []
        for (new, meta), count in counts.items():
            noun = meta.verbose_name if count == 1 else meta.verbose_name_plural
            parts.append(f"{count:,} {noun} {'added' if new else 'changed'}")
        if same := len(self.table.rows) - len({step.row for step in self.steps}):
            parts.append(f"{same:,} row{'s' * (same != 1)} already so")
        return ", ".join(parts)

    def value(self, row: Row, column: Column, model: type[models.Model], name: str) -> Any:
        """The cell as the model's field takes it, or None after noting a fault."""
        text = row.values[column.title]
        model_field = model._meta.get_field(name)
        assert isinstance(model_field, models.Field)
        try:
            if not text and column.required:
                raise ValidationError("It is empty.")
            if not text.translate(JOINERS).isprintable():
                raise ValidationError("Remove the control characters.")
            if isinstance(model_field, models.IntegerField) and not text.isdecimal():
                raise ValidationError("Give a whole number, in digits alone.")
            return model_field.clean(text.upper() if column.is_code else text, None)
        except ValidationError as error:
            shown = f"{tables.quoted(text)}: " if text else ""
            self.table.fault(row, column, shown + error.messages[0])
            return None

    def is_first(self, row: Row, column: Column, key: str) -> bool:
        """Whether no earlier row has this key in the column. If one has, it notes a fault."""
        first = self._first_row.setdefault((column.title, key), row.number)
        if first != row.number:
            self.table.fault(row, column, f"{key} is in row {first} too.")
        return first == row.number

    def put(self, row: Row, record: models.Model, **values: Any) -> None:
        """Plans to give a new or stored record these values."""
        before = None if record.pk is None else services.describe(record)
        changed = {
            name: value for name, value in values.items() if before is None or getattr(record, name) != value
        }
        for name, value in changed.items():
            setattr(record, name, value)
        if changed:
            summary = "; ".join(
                f"{name.replace('_', ' ')}: {value}" for name, value in changed.items() if value != ""
            )
            self.steps.append(Step(row.number, record, before, summary))


class Loader(NamedTuple):
    """How one kind of reference data is loaded: its columns, and the function that plans its rows."""

    columns: Sequence[Column]
    plan: Callable[[Plan], None]
    # Every stored column, besides the primary key, that `plan` reads or sets.
    uses: Mapping[type[models.Model], Sequence[str]]
    afterwards: Callable[[], object] = lambda: None


# By the plural that names them.
LOADERS: Hook[Loader] = Hook()


def preview(actor: Acting, kind: str, data: bytes) -> Plan:
    """What loading the file would do. Raises ValidationError, with a message for each fault."""
    actor.require_operations()
    return _plan(kind, _read(kind, data))


def load(actor: Acting, kind: str, data: bytes) -> Plan:
    """Loads every row of the file, or none, and returns the plan that was carried out."""
    actor.require_operations()
    table, loader = _read(kind, data), LOADERS[kind]
    for _ in range(MAX_ATTEMPTS):
        basis = _stored(loader)
        plan = _plan(kind, table)
        if not plan.steps or _write(actor, kind, plan, basis, hashlib.sha256(data).hexdigest()):
            return plan
    raise Conflict("Others kept changing the same records meanwhile. Nothing was loaded: try again.")


def _stored(loader: Loader) -> list[list[tuple[Any, ...]]]:
    """All that a plan can depend on."""
    return [
        list(model._default_manager.order_by("pk").values_list("pk", *columns))
        for model, columns in loader.uses.items()
    ]


def _write(actor: Acting, kind: str, plan: Plan, basis: object, file_digest: str) -> bool:
    """Carries out a plan. False, with nothing written, if what is stored is no longer its `basis`."""
    loader = LOADERS[kind]
    writing.reserve_ids([step.record for step in plan.steps if step.before is None])
    changes = [_change(loader, step) for step in quotas.paced(plan.steps)]
    statements = writing.statements(
        [(step.record, _altered(change)) for step, change in zip(plan.steps, changes, strict=True)]
    )
    backlog = []
    if len(changes) > audit_backlog.CHANGES_PER_BATCH:
        backlog = audit_backlog.batches(actor, changes)
        summary = {"outcome": plan.outcome, "file_sha256": file_digest, "audit_rows_to_follow": len(changes)}
        changes = [audit.Change("load.committed", f"load of {kind}", after=summary, why=WHY)]
    with transaction.atomic():
        reference_lock.before_loading()
        if _stored(loader) != basis:
            return False
        for statement in statements:
            statement.run()
        AuditBacklog.objects.bulk_create(backlog, batch_size=10)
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


def _read(kind: str, data: bytes) -> Table:
    try:
        return tables.read(data, LOADERS[kind].columns)
    except Unreadable as error:
        raise ValidationError({"file": str(error)}) from error


def _plan(kind: str, table: Table) -> Plan:
    plan = Plan(replace(table, faults=list(table.faults)))
    LOADERS[kind].plan(plan)
    if plan.table.faults:
        raise ValidationError({"file": plan.table.messages()})
    return plan


def _change(loader: Loader, step: Step) -> audit.Change:
    after = services.describe(step.record)
    if step.before is None:
        return services.reference_change("added", step.record, after=after, why=WHY)
    # Its other columns may have changed since they were read, so they are neither written nor recorded.
    names = ["id", *loader.uses[type(step.record)]]
    before, after = ({name: values[name] for name in names} for values in (step.before, after))
    return services.reference_change("changed", step.record, before=before, after=after, why=WHY)


def _altered(change: audit.Change) -> tuple[str, ...]:
    """The columns that a stored record gets new values in."""
    return tuple(name for name, value in (change.before or {}).items() if change.after[name] != value)
