"""Sorting a list by a column, and paging one that is too long to count."""

import csv
import io
from datetime import date

import pytest
from django.db.models import Count
from django.template import Context, Template
from django.test import RequestFactory

from core import lists, paging, sorting
from core.models import Closure
from market.models import Security

SORTS = {"symbol": "symbol", "name": "name", "first": "first_trading_day", "lot": "round_lot"}


@pytest.fixture
def securities(db):
    Security.objects.all().delete()
    for symbol, name, first, lot in [
        ("AA", "banana", None, 100),
        ("BB", "Cherry", date(2014, 1, 3), 10),
        ("CC", "Apple", date(2014, 1, 2), 100),
    ]:
        Security.objects.create(symbol=symbol, name=name, first_trading_day=first, round_lot=lot)
    return Security.objects.all()


@pytest.mark.parametrize(
    "asked, symbols",
    [
        ("", "AA BB CC"),
        ("-symbol", "CC BB AA"),
        ("name", "CC AA BB"),
        ("-name", "BB AA CC"),
        ("first", "CC BB AA"),
        ("-first", "BB CC AA"),
        ("-lot", "AA CC BB"),
    ],
)
@pytest.mark.parametrize("in_memory", [False, True])
def test_text_sorts_in_any_case_and_empty_values_come_last(securities, asked, symbols, in_memory):
    sorts = {key: lambda row, name=name: getattr(row, name) for key, name in SORTS.items()}
    rows, sorts = (list(securities), sorts) if in_memory else (securities, SORTS)
    found, _ = sorting.sort(rows, asked, sorts, indexed=["symbol"], is_long=False)
    assert [row.symbol for row in found] == symbols.split()


def test_totals_sort_without_being_split(securities):
    totals = securities.values("round_lot").annotate(many=Count("id"))
    found, _ = sorting.sort(totals, "-many", {"many": "many"}, indexed=(), is_long=False)
    assert list(found) == [{"round_lot": 100, "many": 2}, {"round_lot": 10, "many": 1}]


def test_a_long_list_sorts_only_by_its_indexes(securities):
    found, order = sorting.sort(securities, "name", SORTS, indexed=["symbol"], is_long=True)
    assert [row.symbol for row in found] == ["AA", "BB", "CC"]
    assert order == sorting.Sorting(["symbol"], "symbol", descending=False, is_limited=True)


def test_a_heading_keeps_the_filters_and_turns_the_order_round():
    context = {
        "request": RequestFactory().get("/", {"q": "a&b", "page": 3, "sort": "name"}),
        "sorting": sorting.Sorting(["name", "lot"], "name"),
    }
    page = Template('{% sort_th "name" "Name" %}|{% sort_th "lot" "Lot" %}|{% sort_th "x" "X" %}')
    name, lot, plain = page.render(Context(context)).split("|")
    assert 'aria-sort="ascending"' in name and 'href="?q=a%26b&amp;sort=-name"' in name
    assert 'aria-sort="none"' in lot and 'href="?q=a%26b&amp;sort=lot"' in lot
    assert "href" not in plain


def test_an_export_is_in_the_order_of_the_page(securities):
    request = RequestFactory().get("/", {"sort": "-name", "format": "csv"})
    filters, columns = lists.ListForm(request.GET), {"Symbol": "symbol"}
    answer = lists.show_list(
        request, "", filters, lambda q: securities, name="x", columns=columns, sorts=SORTS
    )
    assert list(csv.reader(io.StringIO(answer.content.decode("utf-8-sig")))) == [
        ["Symbol"],
        ["BB"],
        ["AA"],
        ["CC"],
    ]


@pytest.mark.parametrize(
    "asked, number, days, has_next, has_uncounted",
    [
        ("", 1, [1, 2], True, True),
        ("2", 2, [3, 4], True, True),
        ("3", 3, [5, 6], True, True),
        ("4", 4, [7], False, False),
        ("999999999", 4, [7], False, False),
        ("9" * 5000, 1, [1, 2], True, True),
        ("²", 1, [1, 2], True, True),
    ],
)
def test_pages_go_on_past_where_counting_stops(db, monkeypatch, asked, number, days, has_next, has_uncounted):
    monkeypatch.setattr(lists, "PAGE_SIZE", 2)
    monkeypatch.setattr(paging, "MAX_COUNTED_ROWS", 4)
    Closure.objects.bulk_create(Closure(day=date(2014, 3, day), reason="Storm") for day in range(1, 8))
    page = lists.page_of(RequestFactory().get("/", {"page": asked}), Closure.objects.order_by("day"))
    assert (page.number, [row.day.day for row in page]) == (number, days)
    assert (page.has_next(), page.paginator.has_uncounted) == (has_next, has_uncounted)
