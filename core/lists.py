"""What every list page shares: a search box, filters, sorting, paging and export."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, time
from operator import attrgetter
from typing import Any

from django import forms
from django.core.paginator import Page
from django.db.models import Q
from django.http import HttpRequest
from django.shortcuts import render

from core import calendar, limits, paging, quotas, sorting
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
    paginator = paging.BoundedPaginator(rows, PAGE_SIZE, request.GET.get("page", ""))
    return paginator.get_page(paginator.number)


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
    sorts: sorting.Sorts | None = None,
    indexed: Collection[str] = (),
) -> Any:
    """A list page: filtered, sorted and paged, or with `?format=csv` as a download of `columns`.

    `find` takes the filters' values. `enrich` turns a batch of what it finds into `rows`. `sorts` has the
    columns that `{% sort_th %}` offers, and `indexed` those of them that an index keeps in order.
    """
    exporting = asks_for_export(request) and filters.is_valid()
    if exporting:
        quotas.take("exports")  # before the search and the count, which can be heavy too
    found = find(**filters.cleaned_data) if filters.is_valid() else []
    asked, sorts = request.GET.get("sort", ""), sorts or {}
    if asked and asked.removeprefix("-") not in sorts:
        filters.add_error(None, "The address names a column that this list cannot be sorted by.")
        exporting = False
    paginator = paging.BoundedPaginator(found, PAGE_SIZE, request.GET.get("page", ""))
    is_long = paginator.count > paging.MAX_COUNTED_ROWS
    found, order = sorting.sort(found, asked, sorts, indexed=indexed, is_long=is_long)
    if exporting:
        if paging.count_up_to(found, limits.MAX_TABLE_ROWS) <= limits.MAX_TABLE_ROWS:
            return _export(name, columns, found, enrich)
        filters.add_error(
            None, f"An export holds at most {limits.MAX_TABLE_ROWS:,} rows. Narrow the filters."
        )
    paginator.object_list = found
    page = paginator.get_page(paginator.number)
    shown = {"filters": filters, "page": page, "rows": enrich(list(page)), "sorting": order}
    return render(request, template, shown | dict(context or {}))


def _export(name: str, columns: Columns, found: Any, enrich: Callable[[list[Any]], Sequence[Any]]) -> Any:
    rows = (row for batch in batches_of(found, export.BATCH_ROWS) for row in enrich(batch))
    cells = [attrgetter(cell) if isinstance(cell, str) else cell for cell in columns.values()]
    return export.download(name, list(columns), ([cell(row) for cell in cells] for row in rows))


def in_days(field: str, since: date | None, until: date | None) -> Q:
    """Matches a moment on a day in Chicago from `since` to `until`, either of which may be open."""
    after = Q(**{f"{field}__gte": calendar.at(since, time())}) if since else Q()
    return after & (Q(**{f"{field}__lte": calendar.at(until, time.max)}) if until else Q())
