from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

PAGE_SIZE = 50


def page_of(request: HttpRequest, rows: Any) -> Page:
    """The page that `?page=` asks for. components/pager.html shows its links."""
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
