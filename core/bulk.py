"""Reads and writes for the paths where the ORM's own work would cost more than the database's."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any

from django.db import connections, models

# From this many rows, PostgreSQL takes new ones by COPY, which opens the table's indexes only once.
MIN_COPIED_ROWS = 20
# SQLite takes this many new rows in one statement, for the same reason.
SQLITE_GROUP_ROWS = 500


@contextmanager
def binary_cursor() -> Iterator[Any]:
    """A cursor that sends bytes as they are. On PostgreSQL, Django's own spells each out in hexadecimal."""
    connection = connections["default"]
    if connection.vendor == "postgresql":
        connection.ensure_connection()
        with connection.wrap_database_errors, connection.Database.Cursor(connection.connection) as cursor:  # type: ignore[attr-defined]
            cursor.format = 1  # binary
            yield cursor
    else:
        with connection.cursor() as cursor:
            yield cursor


def skip_sqlite_ids(cursor: Any, table: str, count: int) -> None:
    """Moves a table's next primary key on by `count`, so that SQLite never gives out those between."""
    cursor.execute("UPDATE sqlite_sequence SET seq = seq + %s WHERE name = %s", [count, table])
    if not cursor.rowcount:  # the table has never had a row
        cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, count])


def stored_rows(fields: Sequence[models.Field], rows: Iterable[Sequence[Any]]) -> list[Sequence[Any]]:
    """Rows of these fields' values, as the database's driver takes them. JSON may come encoded, as bytes."""
    stored = list(rows)
    places = [n for n, field in enumerate(fields) if isinstance(field, models.DateField | models.JSONField)]
    if not (stored and places):
        return stored
    columns: list[Sequence[Any]] = list(zip(*stored, strict=True))
    for place in places:
        columns[place] = _stored_values(fields[place], columns[place])
    return list(zip(*columns, strict=True))


def _stored_values(field: models.Field, values: Sequence[Any]) -> list[Any]:
    stored = partial(field.get_db_prep_save, connection=connections["default"])
    if isinstance(field, models.JSONField):
        return [each.decode() if isinstance(each, bytes) else stored(each) for each in values]
    # Many rows share a time. By identity, since two in the hour that autumn repeats can compare equal.
    moments = {key: stored(each) for key, each in {id(each): each for each in values}.items()}
    return [moments[id(each)] for each in values]


class RawInsert:
    """A bulk insert of rows whose values are already as the database's driver takes them."""

    def __init__(
        self,
        model: type[models.Model],
        fields: Sequence[models.Field],
        rows: Sequence[Sequence[Any]],
        or_update: Sequence[str] = (),
    ) -> None:
        """`or_update` are the columns to set in a row whose primary key is already there."""
        connection = connections["default"]
        quote = connection.ops.quote_name
        columns = ", ".join(quote(str(field.column)) for field in fields)
        marks = ", ".join(["%s"] * len(fields))
        self._start = f"INSERT INTO {quote(model._meta.db_table)} ({columns})"
        self._sql = f"{self._start} VALUES ({marks})"
        self._copy_sql = ""
        self._is_grouped = connection.vendor == "sqlite" and not or_update and len(rows) >= SQLITE_GROUP_ROWS
        has_bytes = any(isinstance(field, models.BinaryField) for field in fields)
        if or_update:
            changes = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in or_update)
            self._sql += f" ON CONFLICT ({quote(str(model._meta.pk.column))}) DO UPDATE SET {changes}"
        elif connection.vendor == "postgresql" and not has_bytes:  # COPY would spell bytes out
            self._copy_sql = f"COPY {quote(model._meta.db_table)} ({columns}) FROM STDIN"
        self._rows = rows

    def run(self) -> None:
        if self._rows:
            with binary_cursor() as cursor:
                if len(self._rows) == 1:  # a pipeline costs two more trips
                    cursor.execute(self._sql, self._rows[0])
                elif self._is_grouped:
                    self._run_in_groups(cursor)
                elif self._copy_sql and len(self._rows) >= MIN_COPIED_ROWS:
                    with cursor.copy(self._copy_sql) as copy:
                        for row in self._rows:
                            copy.write_row(row)
                else:
                    cursor.executemany(self._sql, self._rows)

    def _run_in_groups(self, cursor: Any) -> None:
        """For SQLite, where passing the values is half the work. One that all rows share is passed once."""
        shared, varying, picks = [], [], []
        for place, column in enumerate(zip(*self._rows, strict=True)):
            if place and column[0] == column[-1] and column.count(column[0]) == len(column):
                shared.append(column[0])
                picks.append("%s")
            else:
                varying.append(column)
                picks.append(f"column{len(varying)}")
        flat, width = list(chain.from_iterable(zip(*varying, strict=True))), len(varying)
        row_marks = f"({', '.join(['%s'] * width)})"
        for start in range(0, len(flat), SQLITE_GROUP_ROWS * width):
            group = flat[start : start + SQLITE_GROUP_ROWS * width]
            marks = ", ".join([row_marks] * (len(group) // width))
            cursor.execute(f"{self._start} SELECT {', '.join(picks)} FROM (VALUES {marks})", shared + group)


class Insert(RawInsert):
    """A bulk insert, made ready before its transaction. Inside it, it costs a fraction of `bulk_create`."""

    def __init__(
        self,
        model: type[models.Model],
        records: Iterable[object],
        or_update: Sequence[str] = (),
        *,
        with_ids: bool = False,
    ) -> None:
        """`records` are the model's instances, or anything with the same fields.

        With `with_ids` they bring primary keys that the database would otherwise give.
        """
        fields = [field for field in model._meta.fields if with_ids or not field.auto_created]
        values_of = attrgetter(*(field.attname for field in fields))
        super().__init__(model, fields, stored_rows(fields, map(values_of, records)), or_update)


class Update:
    """Gives stored rows new values in some columns. Like an insert, it is made ready beforehand."""

    def __init__(
        self, model: type[models.Model], fields: Sequence[models.Field], rows: Iterable[Sequence[Any]]
    ) -> None:
        """Each row has the values of `fields`, and then its primary key."""
        self._table, self._fields, self._key = model._meta.db_table, fields, model._meta.pk
        self._rows = stored_rows(fields, rows)

    def run(self) -> None:
        if not self._rows:
            return
        connection = connections["default"]
        quote = connection.ops.quote_name
        table, key = quote(self._table), quote(str(self._key.column))
        names = [quote(str(field.column)) for field in self._fields]
        with binary_cursor() as cursor:
            if connection.vendor != "postgresql":
                changes = ", ".join(f"{name} = %s" for name in names)
                cursor.executemany(f"UPDATE {table} SET {changes} WHERE {key} = %s", self._rows)
            else:
                changes = ", ".join(f"{name} = new.{name}" for name in names)
                # Without their lengths, since a cast would cut a long value short where a column refuses it.
                kinds = [
                    str(field.db_type(connection)).partition("(")[0] for field in (*self._fields, self._key)
                ]
                arrays = ", ".join(f"%s::{kind}[]" for kind in kinds)
                cursor.execute(
                    f"UPDATE {table} SET {changes} FROM unnest({arrays}) AS new ({', '.join([*names, key])}) "
                    f"WHERE {table}.{key} = new.{key}",
                    [list(column) for column in zip(*self._rows, strict=True)],
                )
