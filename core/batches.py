"""Reads a long list in batches, with no cursor or transaction held open between them.

Rows may join or leave the list meanwhile. Offsets would then repeat or skip other rows, so none are used.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import QuerySet
from django.db.models.query import ModelIterable

from core.cursors import Cursor, total_ordering


def batches_of(rows: QuerySet[Any] | Sequence[Any], size: int) -> Iterator[list[Any]]:
    """The rows in their order, `size` at a time."""
    if not isinstance(rows, QuerySet) or rows._iterable_class is not ModelIterable:
        return _slices(list(rows), size)  # totals, which have no key and are few
    ordering = total_ordering(rows)
    never_null = {"pk", *(field.attname for field in rows.model._meta.concrete_fields if not field.null)}
    if never_null.issuperset(name.removeprefix("-") for name in ordering):
        return _by_sort_key(rows.order_by(*ordering), ordering, size)
    return _by_primary_key(rows, size)


def _slices(items: list[Any], size: int) -> Iterator[list[Any]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _by_sort_key(rows: QuerySet[Any], ordering: list[str], size: int) -> Iterator[list[Any]]:
    rest = rows
    while batch := list(rest[:size]):
        rest = rows.filter(Cursor.beside(batch[-1], ordering, backward=False, page=0).beyond(ordering))
        yield batch
        if len(batch) < size:
            return


def _by_primary_key(rows: QuerySet[Any], size: int) -> Iterator[list[Any]]:
    """For an ordering that a row's own columns cannot continue. Only the keys are held in memory."""
    for keys in _slices(list(rows.values_list("pk", flat=True)), size):
        found = {row.pk: row for row in rows.filter(pk__in=keys).order_by()}
        yield [found[key] for key in keys if key in found]
