"""Shares and prices as people type them on a page."""

import re

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.urls import get_resolver

from core.number_fields import PriceField
from market.forms import shares_field
from market.models import Order, Security
from market.services.orders import normal_terms
from market.views.routing import LiquidationForm, SnapForm
from surveillance.views.regulation import ThresholdForm
from tests.market.trading import order

TICKET = {"client_order_id": "t", "account": "AAAA", "symbol": "XYZ", "side": "buy", "type": "limit"}
TICKET |= {"tif": "day", "capacity": "principal", "qty": "1,000", "price": "1,050.00"}


@pytest.mark.parametrize(
    ("typed", "shares"),
    [("1,000", 1000), (" 25,000,000 ", 25_000_000), ("1000", 1000), ("100.0", 100), ("1,000.00", 1000)],
)
def test_shares_that_can_mean_one_thing_are_accepted(typed, shares):
    assert shares_field().clean(typed) == shares


@pytest.mark.parametrize(
    ("typed", "price"),
    [
        ("1,050.00", "1050.00"),
        ("$9,999,999.99", "9999999.99"),
        ("1,050", "1050"),
        ("10.250", "10.250"),
        ("0.1234", "0.1234"),
        ("-$0.02", "-0.02"),
    ],
)
def test_prices_lose_only_their_commas_and_dollar_sign(typed, price):
    assert PriceField().clean(typed) == price


@pytest.mark.parametrize(
    ("field", "cause", "texts"),
    [
        (
            shares_field(),
            "a point can mark decimals or thousands",
            ["1.000", "2.500", "100.000", "1.000.000"],
        ),
        (
            shares_field(),
            "A comma can only separate",
            ["1,00", "1,0000", "0,100", ",100", "100,", "10,00,000"],
        ),
        (shares_field(), "Leave out the space", ["1 000", "1\N{NARROW NO-BREAK SPACE}000", "1'000"]),
        (
            shares_field(),
            "whole number of shares",
            ["", "1.5", "1e3", "1k", "1_000", "0", "-1", "25,000,001"],
        ),
        (shares_field(), "at most 32 characters", ["1" * 5000]),
        (
            PriceField(),
            "A comma can only separate",
            ["1,05", "10,25", "1.000,50", "0,125", "1,0500", "1050,000"],
        ),
        (PriceField(), "more than one point", ["1.050.00"]),
        (PriceField(), "Leave out the space", ["1 050.00", "10 25"]),
    ],
)
def test_a_refusal_names_its_cause(field, cause, texts):
    for text in texts:
        with pytest.raises(ValidationError, match=cause):
            field.clean(text)


def test_the_ticket_the_cross_and_the_replace_form_read_them_so(host, cast):
    web = cast.trader.web
    for name in ("qty", "display", "refresh_below"):
        assert "1.000 is ambiguous" in web.post("/ticket/", TICKET | {name: "1.000"}).text
    for name in ("price", "peg_offset"):
        assert "The comma in 10,25" in web.post("/ticket/", TICKET | {name: "10,25"}).text
    assert not Order.objects.exists()
    url = web.post("/ticket/", TICKET).url
    assert "Buy 1,000 XYZ at $1050.00" in web.get(url).text
    assert "2.000 is ambiguous" in web.post(url, {"qty": "2.000", "price": "1050.00"}).text
    assert (
        "Buy 2,000 XYZ at $1049.50" in web.post(url, {"qty": "2,000", "price": "1,049.50"}, follow=True).text
    )
    cross = TICKET | {"client_order_id": "x", "buy_account": "AAAA", "sell_account": "BBBB"}
    assert "1.000 is ambiguous" in web.post("/ticket/cross/", cross | {"qty": "1.000"}).text
    web.post("/ticket/cross/", cross)
    assert Order.objects.values_list("qty", "price").get(side="cross") == (1000, 105_000_000)


def boxes(page):
    return dict(re.findall(r'name="((?:initial-)?(?:qty|price))" value="([^"]*)"', page.text))


def test_a_page_that_is_drawn_again_for_an_error_starts_from_the_order_as_it_is(host, cast):
    web = cast.trader.web
    url = web.post("/ticket/", TICKET).url
    shown = boxes(web.get(url))
    web.post(url, shown | {"qty": "5000"})
    assert boxes(web.post(url, shown | {"price": "4,10"}))["qty"] == "5000"
    again = boxes(web.post(url, shown | {"qty": "1.000"}))
    assert again["qty"] == "1.000"
    page = web.post(url, again | {"qty": "1000", "price": "1051"}, follow=True)
    assert "Buy 1,000 XYZ at $1051.00" in page.text


def test_a_cut_to_the_filled_shares_says_that_it_cancelled_the_rest(host, cast):
    web = cast.trader.web
    url = web.post("/ticket/", TICKET).url
    order(cast.delta, "DDDD", "sell", 200, "1050.00")
    page = web.post(url, boxes(web.get(url)) | {"qty": "200"}, follow=True)
    assert "what was left of the order is cancelled" in page.text


def test_no_form_leaves_a_typed_number_to_the_browser():
    def descendants(kind):
        return [kind, *(each for child in kind.__subclasses__() for each in descendants(child))]

    get_resolver().url_patterns  # noqa: B018  # imports every view
    number_boxes = {
        f"{form.__name__}.{name}"
        for form in descendants(forms.BaseForm)
        for name, field in getattr(form, "base_fields", {}).items()
        if isinstance(field.widget, forms.NumberInput) and not form.__module__.startswith("django")
    }
    assert number_boxes == {"ViewForm.page"}  # read from a link, and never typed


@pytest.mark.parametrize(("typed", "offset"), [("+.02", "0.02"), ("-0.02", "-0.02")])
def test_a_peg_offset_may_have_either_sign(typed, offset):
    assert normal_terms({"peg_offset": typed}) == {"peg_offset": offset}


def test_a_page_left_open_changes_only_what_its_user_altered(host, cast):
    web = cast.trader.web
    url = web.post("/ticket/", TICKET).url
    shown = boxes(web.get(url))
    web.post(url, shown | {"qty": "100"})
    assert "Buy 100 XYZ at $1049.00" in web.post(url, shown | {"price": "1049"}, follow=True).text
    assert "Give a new number of shares, a new price, or both." in web.post(url, shown).text


def test_the_staff_forms_read_them_so(cast):
    for form_class, name, good, value, bad in [
        (SnapForm, "snap_size", "2,000", 2000, "2.000"),
        (SnapForm, "aoo_size", "2,000", 2000, "2.000"),
        (ThresholdForm, "least_shares", "2,000", 2000, "2.000"),
        (LiquidationForm, "price", "1,050.25", "1050.25", "10,25"),
    ]:
        accepted, refused = form_class({name: good}), form_class({name: bad})
        assert (name in accepted.errors, accepted.cleaned_data[name]) == (False, value)
        assert "ambiguous" in refused.errors[name][0]
    add, security = "/admin/market/security/add/", {"symbol": "LOT", "name": "Lots"}
    assert "1.000 is ambiguous" in cast.ops.web.post(add, security | {"round_lot": "1.000"}).text
    cast.ops.web.post(add, security | {"round_lot": "1,000"})
    assert Security.objects.get(symbol="LOT").round_lot == 1000


def test_rest_reads_a_point_as_decimal_and_takes_no_commas(host, cast):
    assert order(cast.trader, "AAAA", "buy", qty="1.000")["qty"] == 1
    body = {name: TICKET[name] for name in ("client_order_id", "account", "symbol", "side", "qty", "price")}
    assert list(cast.trader.api.post("/api/v1/orders/", body).json()) == ["qty"]
    assert cast.trader.api.post("/api/v1/orders/", body | {"qty": 1}).json()["reason"] == "bad_price"
