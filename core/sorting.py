"""Sorting a list by one of its columns, as `?sort=qty` or `?sort=-qty` asks."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import CharField, F, QuerySet, TextField
from django.db.models.functions import Lower
from django.db.models.query import ModelIterable

from core.cursors import total_ordering

# By a column's key: the field or fields to order by or, for a plain list, a function of the row.
Sorts = Mapping[str, str | Sequence[str] | Callable[[Any], Any]]


@dataclass(frozen=True)
class Sorting:
    """How one list is sorted, and what else its headings offer."""

    offered: Collection[str] = ()
    key: str = ""
    descending: bool = False
    # The list is too long for some of its columns.
    is_limited: bool = False

    @property
    def parameter(self) -> str:
        return f"-{self.key}" if self.descending else self.key


def sort(
    rows: Any, asked: str, sorts: Sorts, *, indexed: Collection[str], is_long: bool
) -> tuple[Any, Sorting]:
    """The rows in the order asked for, or as they came if that is not on offer.

    A long list offers only its `indexed` columns: any other would read every row to fill one page.
    """
    offered = [key for key in sorts if key in indexed or not is_long]
    key, descending = asked.removeprefix("-"), asked.startswith("-")
    if key not in offered:
        key, descending = _present_order(rows, sorts)
    elif callable(by := sorts[key]):
        rows = _sort_in_memory(rows, by, descending)
    else:
        rows = _order_by(rows, _fields(by), descending, is_indexed=key in indexed)
    return rows, Sorting(offered, key, descending, is_limited=len(offered) < len(sorts))


def _fields(by: str | Sequence[str]) -> Sequence[str]:
    return [by] if isinstance(by, str) else by


def _ordering(rows: QuerySet[Any]) -> Sequence[Any]:
    """What orders the rows now. A model's own ordering does not apply to totals."""
    return rows.query.order_by or (rows.model._meta.ordering or () if rows.ordered else ())


def _present_order(rows: Any, sorts: Sorts) -> tuple[str, bool]:
    """The column, if any, that the rows are already sorted by, and whether it descends."""
    if isinstance(rows, QuerySet) and (ordering := _ordering(rows)):
        first = str(ordering[0])
        for key, by in sorts.items():
            if not callable(by) and (field := _fields(by)[0]).removeprefix("-") == first.removeprefix("-"):
                return key, first != field
    return "", False


def _sort_in_memory(rows: Any, by: Callable[[Any], Any], descending: bool) -> list[Any]:
    keyed = [(value.casefold() if isinstance(value := by(row), str) else value, row) for row in rows]
    filled = sorted(
        (pair for pair in keyed if pair[0] is not None), key=lambda pair: pair[0], reverse=descending
    )
    return [row for _, row in filled] + [row for value, row in keyed if value is None]


def _order_by(rows: Any, fields: Sequence[str], descending: bool, *, is_indexed: bool) -> Any:
    """Orders a query, with every tie broken, so that no row is on two pages or on none."""
    if not isinstance(rows, QuerySet):
        return rows  # the empty list of a form with errors
    terms = [(field.removeprefix("-"), descending != field.startswith("-")) for field in fields]
    is_totals = rows._iterable_class is not ModelIterable
    if is_indexed:
        rows = rows.order_by(*(f"-{name}" if down else name for name, down in terms))
        return rows if is_totals else rows.order_by(*total_ordering(rows))
    ties = [*_ordering(rows), *([] if is_totals else ["pk"])]
    return rows.order_by(*(_as_people_sort(rows, name, down) for name, down in terms), *ties)


def _as_people_sort(rows: QuerySet[Any], name: str, descending: bool) -> Any:
    """Orders text in any case, and puts empty values last. The two databases differ in both."""
    field = F(name).resolve_expression(rows.query.clone())
    value = (
        Lower(name) if isinstance(getattr(field, "output_field", None), CharField | TextField) else F(name)
    )
    return value.desc(nulls_last=True) if descending else value.asc(nulls_last=True)
