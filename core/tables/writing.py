"""The write of a load, made ready in full before its transaction, so that the transaction is short."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from django.db import connection, models, transaction

from core import bulk, quotas
from core.tables.plan import Model, Record, Step

# Between statements the load reports its progress.
ROWS_PER_STATEMENT = 10_000


class Statement(NamedTuple):
    sql: bulk.RawInsert | bulk.Update
    row_count: int


def reserve_ids(steps: Sequence[Step]) -> None:
    """Gives new records their primary keys, and those that belong to a new firm its key.

    A load that then fails leaves a gap in the keys, which does no harm.
    """
    by_model: dict[Model, list[Record]] = defaultdict(list)
    for step in steps:
        if step.before is None:
            by_model[step.model].append(step.after)
    for model, records in by_model.items():
        for record, pk in zip(records, _next_ids(model, len(records)), strict=True):
            record["id"] = pk
    for step in steps:
        if step.firm and "firm_id" in step.after:
            step.after["firm_id"] = step.firm["id"]


def _next_ids(model: Model, count: int) -> Sequence[int]:
    table = model._meta.db_table
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [table, model._meta.pk.column])
            sql = "SELECT array_agg(nextval(%s)) FROM generate_series(1, %s)"
            cursor.execute(sql, [cursor.fetchone()[0], count])
            return cursor.fetchone()[0]
        bulk.skip_sqlite_ids(cursor, table, count)
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
        (last,) = cursor.fetchone()
    return range(last - count + 1, last + 1)


def statements(steps: Sequence[Step]) -> list[Statement]:
    """What saves each record: a new one whole, and a stored one only in the columns that change."""
    alike: dict[tuple[Model, tuple[str, ...]], list[Record]] = defaultdict(list)
    for step in steps:
        alike[step.model, step.altered if step.before else ()].append(step.after)
    # A firm is saved before the permits that refer to it.
    kinds = sorted(alike, key=lambda kind: any(field.is_relation for field in kind[0]._meta.fields))
    return [each for kind in kinds for each in quotas.paced(_statements(*kind, alike[kind]))]


def _statements(model: Model, altered: tuple[str, ...], records: list[Record]) -> Iterator[Statement]:
    fields: list[models.Field] = [
        field for field in model._meta.concrete_fields if not altered or field.attname in altered
    ]
    values_of = itemgetter(*(field.attname for field in fields), *(["id"] if altered else []))
    for start in range(0, len(records), ROWS_PER_STATEMENT):
        rows = list(map(values_of, records[start : start + ROWS_PER_STATEMENT]))
        if altered:
            yield Statement(bulk.Update(model, fields, rows), len(rows))
        else:
            yield Statement(bulk.RawInsert(model, fields, bulk.stored_rows(fields, rows)), len(rows))
