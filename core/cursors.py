"""A place in an ordered list, held as the sort key of the row beside it (keyset paging).

An offset moves when a row joins or leaves the list ahead of it. A sort key does not, even if its own row has
left. So the list's ordering must be total, and made of values that never change and are never null.
"""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from datetime import date
from typing import Any, Self

from django.core import signing
from django.db.models import Q, QuerySet
from rest_framework import exceptions

MAX_CURSOR_LENGTH = 500
BAD_CURSOR = "This is not a cursor of this list. Use `next` or `previous` as given, or start without one."


@dataclass(frozen=True)
class Cursor:
    """A place between two rows of a list, and the direction in which to read from it."""

    key: list[Any]
    backward: bool
    # The number of the page that it leads to, had no row joined or left.
    page: int

    @classmethod
    def beside(cls, row: Any, ordering: Sequence[str], *, backward: bool, page: int) -> Self:
        """The place after the row, or before it if `backward`."""
        names = [field.removeprefix("-") for field in ordering]
        values = [row[name] if isinstance(row, Mapping) else getattr(row, name) for name in names]
        return cls([each.isoformat() if isinstance(each, date) else each for each in values], backward, page)

    def encode(self, list_name: str) -> str:
        """Writes it for a URL. It is signed, so that only values of this list's own rows reach a query."""
        return signing.Signer(salt=list_name, sep=".").sign_object(astuple(self))

    @classmethod
    def decode(cls, text: str, list_name: str) -> Self:
        if len(text) <= MAX_CURSOR_LENGTH:
            try:
                return cls(*signing.Signer(salt=list_name, sep=".").unsign_object(text))
            except signing.BadSignature:
                pass
        raise exceptions.ValidationError({"cursor": [BAD_CURSOR]})

    def direction(self, ordering: Sequence[str]) -> list[str]:
        """The ordering that puts the rows nearest to the cursor first."""
        if not self.backward:
            return list(ordering)
        return [field[1:] if field.startswith("-") else f"-{field}" for field in ordering]

    def beyond(self, ordering: Sequence[str]) -> Q:
        """The condition that a row lies past the cursor, in its direction."""
        condition = Q()
        for field, value in reversed(list(zip(self.direction(ordering), self.key, strict=True))):
            lookup = f"{field[1:]}__lt" if field.startswith("-") else f"{field}__gt"
            past = Q(**{lookup: value})
            # As "a >= x AND (a > x OR ...)", whose first part can use an index.
            condition = Q(**{f"{lookup}e": value}) & (past | condition) if condition else past
        return condition


def total_ordering(rows: QuerySet[Any]) -> list[str]:
    """The rows' ordering, with the primary key added if it would leave ties."""
    meta = rows.model._meta
    ordering = [str(field) for field in rows.query.order_by or meta.ordering]
    unique = {"pk", *(field.attname for field in meta.fields if field.unique and not field.null)}
    if unique.isdisjoint(field.removeprefix("-") for field in ordering):
        ordering.append("-pk" if ordering and ordering[-1].startswith("-") else "pk")
    return ordering
