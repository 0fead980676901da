"""What every list page shares: a search box, filters, paging and export."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, time
from operator import attrgetter
from typing import Any

from django import forms
from django.core.paginator import Page, Paginator
from django.db.models import Q
from django.http import HttpRequest
from django.shortcuts import render

from core import calendar, limits, quotas
from core.batches import batches_of
from core.forms import DayField
from core.tables import export

PAGE_SIZE = 50

# By title: the dotted name of a row's attribute, or a function of the row.
Columns = Mapping[str, Any]


class ListForm(forms.Form):
    q = forms.CharField(
        label="Search", required=False, max_length=limits.MAX_SEARCH_LENGTH, widget=forms.SearchInput
    )


class DatedListForm(ListForm):
    since = DayField(label="From", required=False)
    until = DayField(label="To", required=False)


def choice_filter(choices: Iterable[Any], label: str | None = None) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", "Any"), *choices])


def matching(words: str, *fields: str) -> Q:
    """A search: matches rows in which every word is somewhere in one of the fields, in any case."""
    return Q(
        *(
            Q(*(Q(**{f"{field}__icontains": word}) for field in fields), _connector=Q.OR)
            for word in words.split()
        )
    )


def page_of(request: HttpRequest, rows: Any) -> Page:
    """The page that `?page=` asks for. components/pager.html shows its links."""
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))


def asks_for_export(request: HttpRequest) -> bool:
    return request.GET.get("format") == "csv"


def show_list(
    request: HttpRequest,
    template: str,
    filters: forms.Form,
    find: Callable[..., Any],
    *,
    name: str,
    columns: Columns,
    enrich: Callable[[list[Any]], Sequence[Any]] = list,
    context: Mapping[str, Any] | None = None,
) -> Any:
    """A list page: filtered and paged, or with `?format=csv` as a download of `columns`.

    `find` takes the filters' values. `enrich` turns a batch of what it finds into `rows`.
    """
    exporting = asks_for_export(request) and filters.is_valid()
    if exporting:
        quotas.take("exports")  # before the search and the count, which can be heavy too
    found = find(**filters.cleaned_data) if filters.is_valid() else []
    if exporting:
        if Paginator(found, PAGE_SIZE).count <= limits.MAX_TABLE_ROWS:
            rows = (row for batch in batches_of(found, export.BATCH_ROWS) for row in enrich(batch))
            cells = [attrgetter(cell) if isinstance(cell, str) else cell for cell in columns.values()]
            return export.download(name, list(columns), ([cell(row) for cell in cells] for row in rows))
        filters.add_error(
            None, f"An export holds at most {limits.MAX_TABLE_ROWS:,} rows. Narrow the filters."
        )
    page = page_of(request, found)
    return render(
        request, template, {"filters": filters, "page": page, "rows": enrich(list(page)), **(context or {})}
    )


def in_days(field: str, since: date | None, until: date | None) -> Q:
    """Matches a moment on a day in Chicago from `since` to `until`, either of which may be open."""
    after = Q(**{f"{field}__gte": calendar.at(since, time())}) if since else Q()
    return after & (Q(**{f"{field}__lte": calendar.at(until, time.max)}) if until else Q())
