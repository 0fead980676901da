"""Searching the text of a list that only ever grows. No index serves that, so the latest rows come first."""

from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest

from core.lists import asks_for_export

MAX_ROWS_SEARCHED = 10_000


class TextSearch:
    """One page's search. accounts/searched_back.html says how far it went, and offers the rest."""

    def __init__(self, request: HttpRequest) -> None:
        self.is_whole = request.GET.get("all") == "1" or asks_for_export(request)
        # The time of the earliest row that was searched, if earlier ones were not.
        self.back_to: datetime | None = None

    def among(self, rows: QuerySet[Any], words: Q) -> QuerySet[Any]:
        """Those of the rows that match. They must have an `at`, and be ordered newest first."""
        if words and not self.is_whole:
            key = str(rows.query.order_by[0]).removeprefix("-")
            edge = list(rows.values_list(key, "at")[MAX_ROWS_SEARCHED - 1 : MAX_ROWS_SEARCHED + 1])
            if len(edge) > 1:
                earliest, self.back_to = edge[0]
                rows = rows.filter(**{f"{key}__gte": earliest})
        return rows.filter(words)
