"""Loading reference data from a table: all of it, or none. Loading the same file again changes nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import models, transaction

from core import audit, services
from core.actor import Acting
from core.tables import table as tables
from core.tables.cells import Unreadable
from core.tables.table import Column, Row, Table

ROWS_A_BATCH = 2000
# Invisible, but part of the spelling in Persian and the Indic scripts.
JOINERS = dict.fromkeys((0x200C, 0x200D))


class Step(NamedTuple):
    row: int
    record: models.Model
    before: dict[str, Any] | None  # None for a new record
    summary: str


@dataclass
class Plan:
    table: Table
    steps: list[Step] = field(default_factory=list)
    _first_row: dict[tuple[str, str], int] = field(default_factory=dict)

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
    columns: Sequence[Column]
    plan: Callable[[Plan], None]
    afterwards: Callable[[], object] = lambda: None


# By the plural that names them. Each app's hooks.py adds its own.
LOADERS: dict[str, Loader] = {}


def preview(actor: Acting, kind: str, data: bytes) -> Plan:
    """Raises ValidationError, with a message for each fault."""
    actor.require_operations()
    return _plan(kind, _read(kind, data))


def load(actor: Acting, kind: str, data: bytes) -> Plan:
    actor.require_operations()
    table = _read(kind, data)
    with transaction.atomic():
        audit.lock()  # every writer of reference data takes it, so the plan stays true
        plan = _plan(kind, table)
        _save(plan.steps)
        audit.record_all(actor, [_change(step) for step in plan.steps])
        LOADERS[kind].afterwards()
    return plan


def _read(kind: str, data: bytes) -> Table:
    try:
        return tables.read(data, LOADERS[kind].columns)
    except Unreadable as error:
        raise ValidationError({"file": str(error)}) from error


def _plan(kind: str, table: Table) -> Plan:
    plan = Plan(table)
    LOADERS[kind].plan(plan)
    if table.faults:
        raise ValidationError({"file": table.messages()})
    return plan


def _save(steps: list[Step]) -> None:
    new: dict[type[models.Model], list[models.Model]] = defaultdict(list)
    for step in steps:
        if step.before is None:
            new[type(step.record)].append(step.record)
        else:
            now = services.describe(step.record)
            step.record.save(update_fields=[name for name in now if now[name] != step.before[name]])
    # A firm is saved before the permits that refer to it.
    for model, records in sorted(
        new.items(), key=lambda item: any(f.is_relation for f in item[0]._meta.fields)
    ):
        model._default_manager.bulk_create(records, ROWS_A_BATCH)


def _change(step: Step) -> audit.Change:
    verb, after = "added" if step.before is None else "changed", services.describe(step.record)
    return services.reference_change(
        verb, step.record, before=step.before, after=after, why="Loaded from a file."
    )
