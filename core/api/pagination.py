"""Pages of a list. `next` and `previous` carry a cursor, and `page` alone counts from the top."""

from typing import Any
from urllib.parse import urlencode

from django.core.paginator import InvalidPage, Paginator
from django.db.models import QuerySet
from rest_framework import exceptions, pagination
from rest_framework.request import Request
from rest_framework.response import Response

from core.api.validation import refuse_repeated
from core.cursors import MAX_CURSOR_LENGTH, Cursor, total_ordering

PAGE_SIZE = 100
MAX_PAGE_SIZE = 1000
PAGING_PARAMETERS = ("cursor", "page", "page_size")


class Pagination(pagination.PageNumberPagination):
    """Pages the rows of an `ApiView`. The links hold `page` too, for programs that read it from them."""

    page_size = PAGE_SIZE
    page_size_query_param = "page_size"
    page_size_query_description = f"Rows a page, from 1 to {MAX_PAGE_SIZE:,}. The default is {PAGE_SIZE}."
    page_query_description = "A page counted from the top, which shifts when rows join or leave the list."
    max_page_size = MAX_PAGE_SIZE

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        refuse_repeated(request.query_params, PAGING_PARAMETERS)
        self._request = request
        self._ordering = view.ordering or total_ordering(queryset)
        self._list_name = f"{request.path} by {','.join(self._ordering)}"
        size, cursor = self._size(view), self._cursor(view)
        self._count = queryset.count()
        if cursor:
            self._number = cursor.page
            beyond = view.narrow(queryset, cursor.beyond(self._ordering))
            rows, more = _take(beyond.order_by(*cursor.direction(self._ordering)), 0, size)
        else:
            self._number = self._page_number(size)
            rows, more = _take(queryset.order_by(*self._ordering), (self._number - 1) * size, size)
        if cursor and cursor.backward:
            self._rows, self._has_previous, self._has_next = rows[::-1], more, True
        else:
            self._rows, self._has_previous, self._has_next = rows, self._number > 1, more
        return self._rows

    def _size(self, view: Any) -> int:
        """The page size. One out of range loses no row, so it is reported and not refused."""
        size = self.get_page_size(self._request) or PAGE_SIZE
        asked = self._request.query_params.get("page_size")
        if asked and asked.strip().lstrip("+0") != str(size):
            view.ignored_parameters.add("page_size")
        return size

    def _cursor(self, view: Any) -> Cursor | None:
        """The cursor to go on from. None too for a link whose `page` a program has changed."""
        query = self._request.query_params
        if not query.get("cursor"):
            return None
        cursor = Cursor.decode(query["cursor"], self._list_name)
        if query.get("page") in (None, "", str(cursor.page)):
            return cursor
        view.ignored_parameters.add("cursor")
        return None

    def _page_number(self, size: int) -> int:
        pages = Paginator(range(self._count), size)
        try:
            return pages.validate_number(self.get_page_number(self._request, pages))
        except InvalidPage:
            raise exceptions.NotFound("Invalid page.") from None

    def get_next_link(self) -> str | None:
        if not self._has_next:
            return None
        if not self._rows:  # every row before the cursor has left, so the rest start at the top
            return self._link(page="1")
        return self._link_from(self._rows[-1], backward=False, page=self._number + 1)

    def get_previous_link(self) -> str | None:
        if not self._has_previous:
            return None
        if not self._rows:  # every row after the cursor has left
            return self._link(page="last")
        return self._link_from(self._rows[0], backward=True, page=max(self._number - 1, 1))

    def _link_from(self, row: Any, *, backward: bool, page: int) -> str:
        cursor = Cursor.beside(row, self._ordering, backward=backward, page=page)
        return self._link(page=str(page), cursor=cursor.encode(self._list_name))

    def _link(self, **place: str) -> str:
        kept = {name: text for name, text in self._request.query_params.items() if name != "cursor"}
        return self._request.build_absolute_uri(f"?{urlencode(kept | place)}")

    def get_paginated_response(self, data: Any) -> Response:
        links = {"next": self.get_next_link(), "previous": self.get_previous_link()}
        return Response({"count": self._count, **links, "results": data})

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        cursor = {
            "name": "cursor",
            "required": False,
            "in": "query",
            "description": "A place in the list, as `next` and `previous` give it.",
            "schema": {"type": "string", "maxLength": MAX_CURSOR_LENGTH},
        }
        return [*super().get_schema_operation_parameters(view), cursor]


def _take(rows: QuerySet[Any], start: int, size: int) -> tuple[list[Any], bool]:
    """A page, and whether more follows. One query gives both, since the count may already be out of date."""
    found = list(rows[start : start + size + 1])
    return found[:size], len(found) > size
