"""Pages of a list in the browser. Counting stops at a limit, so that a long list stays quick."""

from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet

MAX_COUNTED_ROWS = 10_000
MAX_PAGE_DIGITS = 9


def count_up_to(rows: Any, most: int) -> int:
    """The number of rows, or `most + 1` if there are more than `most`."""
    if isinstance(rows, QuerySet):
        return (rows if rows.query.is_sliced else rows.order_by())[: most + 1].count()
    return min(len(rows), most + 1)


class BoundedPaginator(Paginator):
    """Counts as far as the limit, or as the page that is asked for if that lies further on."""

    def __init__(self, rows: Any, per_page: int, asked: str) -> None:
        super().__init__(rows, per_page)
        is_number = asked.isdecimal() and len(asked) <= MAX_PAGE_DIGITS
        self.number = int(asked) if is_number else 1
        self.most = max(MAX_COUNTED_ROWS, self.number * per_page)

    @cached_property
    def count(self) -> int:
        return count_up_to(self.object_list, self.most)

    @property
    def has_uncounted(self) -> bool:
        return self.count > self.most
