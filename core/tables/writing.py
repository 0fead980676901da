"""The write of a load, made ready in full before its transaction, so that the transaction is short."""

from collections import defaultdict
from collections.abc import Sequence

from django.db import connection, models, transaction

from core.bulk import Insert, skip_sqlite_ids


def reserve_ids(new: Sequence[models.Model]) -> None:
    """Gives unsaved records their primary keys, and those that refer to one of them its key.

    A load that then fails leaves a gap in the keys, which does no harm.
    """
    by_model: dict[type[models.Model], list[models.Model]] = defaultdict(list)
    for record in new:
        by_model[type(record)].append(record)
    for model, records in by_model.items():
        for record, pk in zip(records, _next_ids(model, len(records)), strict=True):
            record.pk = pk
    for model, records in by_model.items():
        for field in _relations(model):
            for record in records:
                if getattr(record, field.attname) is None:
                    setattr(record, field.name, getattr(record, field.name))


def _relations(model: type[models.Model]) -> list[models.Field]:
    return [field for field in model._meta.fields if field.is_relation]


def _next_ids(model: type[models.Model], count: int) -> Sequence[int]:
    table = model._meta.db_table
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [table, model._meta.pk.column])
            cursor.execute("SELECT nextval(%s) FROM generate_series(1, %s)", [cursor.fetchone()[0], count])
            return [pk for (pk,) in cursor.fetchall()]
        skip_sqlite_ids(cursor, table, count)
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
        (last,) = cursor.fetchone()
    return range(last - count + 1, last + 1)


def statements(records: Sequence[tuple[models.Model, tuple[str, ...]]]) -> list[Insert]:
    """What saves each record: a new one whole, and a stored one only in the columns given with it."""
    alike: dict[tuple[type[models.Model], tuple[str, ...]], list[models.Model]] = defaultdict(list)
    for record, columns in records:
        alike[type(record), columns].append(record)
    # A firm is saved before the permits that refer to it.
    kinds = sorted(alike, key=lambda kind: bool(_relations(kind[0])))
    return [Insert(model, alike[model, columns], columns, with_ids=True) for model, columns in kinds]
