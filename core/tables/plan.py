"""What loading a table would do: the records to add or change, and what its owner should know first.

A plan holds plain dictionaries and reads the table a column at a time. Model instances, and validation cell
by cell, would take most of a large load's time.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

import msgspec
from django.core.exceptions import ValidationError
from django.db import models

from core import quotas, wording
from core.tables import progress, values
from core.tables.columns import Titles
from core.tables.table import Column, Fault, Row, Table, plain, quoted

MAX_EXAMPLES = 10
CHECKING = "Checking the rows"

Model = type[models.Model]
# A row of the database, by its fields' attribute names. A new one has no id until it is written.
Record = dict[str, Any]


class Step(msgspec.Struct, gc=False):
    """One record that a load adds or changes, with the row of the file that asks for it."""

    row: int
    model: Model
    name: str  # as `str` gives the saved record
    before: Record | None  # None for a new record
    after: Record
    firm: Record | None = None  # under which its audit row is filed
    owner: str = ""  # what it belongs to, in words

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    @property
    def altered(self) -> tuple[str, ...]:
        """The fields in which a stored record gets new values."""
        return tuple([name for name, value in (self.before or {}).items() if self.after[name] != value])

    @property
    def summary(self) -> str:
        """A new record's values, or a stored one's old and new values."""
        parts = [self.owner] if self.owner and self.before is None else []
        for field in self.model._meta.concrete_fields:
            name, new = field.attname, self.after.get(field.attname)
            if self.before and name in self.altered:
                parts.append(f"{field.verbose_name}: {_shown(self.before[name])} → {_shown(new)}")
            elif not (self.before or field.primary_key or field.is_relation) and new and new != self.name:
                parts.append(f"{field.verbose_name}: {_shown(new)}")
        return "; ".join(parts)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return wording.short_moment(value)
    return "none" if value in (None, "") else str(value)


class Gone(NamedTuple):
    """A stored record that the file should list, and does not."""

    key: str
    name: str


class Plan:
    """What loading a table would do. A loader fills it in, and nothing is saved until it has no fault."""

    def __init__(self, table: Table, columns: Sequence[Column], stored: Mapping[Model, list[Record]]) -> None:
        self.table = table
        self.stored = stored
        self.steps: list[Step] = []
        self.gone: list[Gone] = []
        # Signs that the file is incomplete, so that what it lacks need not be gone.
        self.doubts: list[str] = []
        # What to do before ending trading in what is gone.
        self.advice = ""
        # What the load remembers of the file itself. It is written with the steps, or though there are none.
        self.other_writes: list[Callable[[], object]] = []
        self._warnings: list[str] = []
        self._examples: dict[str, list[tuple[int, str]]] = {}
        self._left_out: set[int] = set()
        self._first: dict[str, tuple[int, object]] = {}
        titles = Titles(columns)
        self._matches = [(title, titles.match(title)) for title in table.titles]
        self._set_rows(table.rows)

    def _set_rows(self, rows: list[Row]) -> None:
        self.table.rows = rows
        self._numbers, self._values = [row.number for row in rows], [row.values for row in rows]

    # Reading the table.

    def title_of(self, column: Column) -> str:
        """The title under which the file has the column, as `plain` gives it. Empty if it has none."""
        chosen = self.table.choices.columns.get(column.title)
        if chosen == "":
            return ""
        ranked = [
            (match.rank, plain(title)) for title, match in self._matches if match and match.column == column
        ]
        return min(ranked)[1] if ranked else chosen or ""

    def cells(self, column: Column) -> list[str]:
        return list(map(itemgetter(column.title), self._values))

    def texts(self, column: Column, field: Any, *, or_warn: str = "") -> list[Any]:
        """The column's cells as a model's text field takes them, with None for each that is a fault."""
        cells = list(map(str.upper, self.cells(column))) if column.is_code else self.cells(column)
        if values.all_fit(field, cells) and (all(cells) or not column.required):
            return cells
        return self.parsed(
            column,
            lambda text: values.for_field(field, text.upper() if column.is_code else text),
            or_warn=or_warn,
        )

    def parsed(self, column: Column, parse: Callable[[str], Any], *, or_warn: str = "") -> list[Any]:
        """The column's cells through `parse`. An empty one stays empty, and a fault gives None.

        With `or_warn`, a wrong cell is no fault. It is read as empty, and noted under that heading.
        """
        cells = self.cells(column)
        if not column.required and not any(cells):
            return cells
        read: dict[str, Any] = {"": None if column.required else ""}
        faults = {"": "It is empty."} if column.required else {}
        for text in quotas.paced(set(cells) - {""}):
            try:
                read[text] = parse(text)
            except ValidationError as error:
                read[text] = "" if or_warn else None
                faults[text] = f"{quoted(text)}: {error.messages[0]}"
        if not faults.keys().isdisjoint(cells):
            for row, text in zip(self._numbers, cells, strict=True):
                if text in faults and or_warn:
                    self.warn_of(row, f"{column.title} {quoted(text)}", or_warn)
                elif text in faults:
                    self.fault(row, column, faults[text])
        return list(map(read.__getitem__, cells))

    def rows(self, *columns: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        """Each row's number with its values in these columns, unless one of them is a fault."""
        rows = progress.counted(zip(self._numbers, *columns, strict=True), CHECKING, len(self._numbers))
        return quotas.paced((row for row in rows if None not in row) if self.table.faults else rows)

    def keep_rows(self, is_kept: Sequence[bool]) -> None:
        """Drops the other rows, before their cells are checked."""
        self._set_rows([row for row, kept in zip(self.table.rows, is_kept, strict=True) if kept])

    def is_first(self, row: int, column: Column, key: str, read: object) -> bool:
        """Whether no earlier row has this key. A repeat is a fault unless all that was `read` is the same."""
        first = self._first.get(key)
        if first is None:
            self._first[key] = row, read
            return True
        if first[1] == read:
            self._left_out.add(row)
            self.warn_of(row, key, "Counted once, since an earlier row says the same")
        else:
            self.fault(row, column, f"{key} is in row {first[0]} too, with other values.")
        return False

    # What the owner is told.

    def fault(self, row: int, column: Column, text: str) -> None:
        self.table.faults.append(Fault(row, column.title, text))

    def warn(self, text: str) -> None:
        self._warnings.append(text)

    def warn_of(self, row: int, what: str, heading: str) -> None:
        """Notes something about one row. Those with the same heading make one note."""
        self._examples.setdefault(heading, []).append((row, what))

    def leave_unused(self, *columns: Column) -> None:
        """Says that columns which are read in other files mean nothing in this one."""
        found = [title for title, match in self._matches if match and match.column in columns]
        found = found or [column.title for column in columns if self.title_of(column)]
        if unused := list(map(quoted, found)):
            self.table.notes.append(f"Not used in a file of this kind: {', '.join(unused)}.")

    @property
    def notes(self) -> list[str]:
        """Every warning and note: the loader's, and then the reader's."""
        of_rows = []
        for heading, examples in self._examples.items():
            shown = "; ".join(f"row {row}, {what}" for row, what in examples[:MAX_EXAMPLES])
            more = f"; and {len(examples) - MAX_EXAMPLES:,} more" if examples[MAX_EXAMPLES:] else ""
            count = wording.counted(len({row for row, _ in examples}), "row")
            of_rows.append(f"{heading} ({count}): {shown}{more}.")
        return [*self.doubts, *self._warnings, *of_rows, *self.table.notes]

    # The steps.

    def change(
        self, row: int, model: Model, name: str, record: Record, given: Record, firm: Record | None = None
    ) -> None:
        """Plans to give a stored record those of the values that are not empty, unless it has them."""
        after = record | {field: value for field, value in given.items() if value != ""}
        if after != record:
            self.steps.append(Step(row, model, name, record, after, firm))

    @property
    def has_writes(self) -> bool:
        return bool(self.steps or self.other_writes)

    @cached_property
    def outcome(self) -> str:
        counts = Counter([(step.before is None, step.model) for step in self.steps])
        parts = []
        for (new, model), count in counts.items():
            noun = model._meta.verbose_name if count == 1 else model._meta.verbose_name_plural
            parts.append(f"{count:,} {noun} {'added' if new else 'changed'}")
        if same := len(set(self._numbers).difference(self._left_out, [step.row for step in self.steps])):
            parts.append(f"{wording.counted(same, 'row')} already so")
        if self.gone:
            parts.append(f"{len(self.gone):,} gone from the file")
        return ", ".join(parts) or "nothing to load"


def blank(model: Model) -> Record:
    """A new record with every field's default."""
    return {
        field.attname: None if field.primary_key else field.get_default()
        for field in model._meta.concrete_fields
    }
