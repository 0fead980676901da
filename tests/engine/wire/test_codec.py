"""Decoding commands and prices, and refusing lines that are invalid."""

import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Engine, decode, encode, format_price, parse_price
from tests.engine.support import open_desk, pick, rejection

ORDER = {"op": "order", "at": "16:00:00", "id": "n", "account": "X", "symbol": "XYZ", "side": "buy", "qty": 1}


def order(**keys):
    return json.dumps(ORDER | keys)


def order_with(source):
    return f"{order()[:-1]}, {source}}}"


def groups(*items):
    return json.dumps({"op": "groups", "at": "16:00:00", "day": "2013-12-03", "version": 2, "groups": items})


# Each would close the day if its time were taken. The text must name what is wrong.
INVALID = {
    "empty": ("", "JSON"),
    "not JSON": ("buy 100 XYZ", "JSON"),
    "two objects": (order() + order(), "JSON"),
    "array": ("[]", "object"),
    "no op": ('{"at": "16:00:00"}', "op"),
    "unknown op": (order(op="ordre"), "order"),
    "unknown key": (order(mpt="N"), "mpt"),
    "missing key": ('{"op": "cancel", "id": "a", "at": "16:00:00"}', "account"),
    "unknown side": (order(side="BUY"), "buy, sell"),
    "bool as qty": (order(qty=True), "qty"),
    "fraction as qty": (order(qty=1.5), "qty"),
    "null price": (order(price=None), "price"),
    "bool price": (order(price=True), "price"),
    "NaN in quotes": (order(price="NaN"), "price"),
    "NaN": (order_with('"price": NaN'), "JSON"),
    "other digits": (order(price="\u0661\u0660"), "price"),
    "long price": (order(price="1" * 5000), "64"),
    "repeated key": (order_with('"qty": 2'), "twice"),
    "repeated key, escaped": (order_with('"\\u0071ty": 2'), "twice"),
    "repeated op": (order_with('"op": "order"'), "twice"),
    "repeated key in a group": (
        groups({"id": "G", "action": "N", "accounts": ["A"]}).replace('"id"', '"id": "H", "id"'),
        "twice",
    ),
    "empty id": (order(id=""), "id"),
    "long id": (order(id="x" * 129), "128"),
    "long account": (order(account="x" * 65), "64"),
    "long sublevel": (order(sublevel="123456789"), "sublevel"),
    "sublevel with a newline": (order(sublevel="A\n"), "sublevel"),
    "escaped surrogate": (order(id="\udc00"), "JSON"),
    "raw surrogate": (order().replace("XYZ", "\ud800"), "UTF-8"),
    "bad bytes": (order().encode().replace(b"XYZ", b"\xff"), "UTF-8"),
    "hour 24": (order(at="24:00:00"), "time of day"),
    "no such date": ('{"op": "day", "date": "2014-02-30", "at": "16:00:00"}', "date"),
    "close before the open": ('{"op": "day", "date": "2014-02-03", "close": "08:30"}', "close"),
    "empty group": (groups({"id": "G", "action": "N", "accounts": []}), "accounts"),
    "same group id": (groups(*({"id": "G", "action": "N", "accounts": [name]} for name in "AB")), "id G"),
    "account in two groups": (
        groups(*({"id": id, "action": "N", "accounts": ["A"]} for id in "GH")),
        "two groups",
    ),
    "deep nesting": (order_with('"price": ' + "[" * 100_000 + "]" * 100_000), "nested"),
    "long key": (order(**{"k" * 100_000: 1}), "kkk"),
    "over 16 MB": (order() + " " * 2**24, "16 MB"),
    "gtd with no time": (order(price="1", tif="gtd"), "expires"),
    "time with no gtd": (order(price="1", expires="17:00:00"), "gtd"),
    "expires before at": (order(price="1", tif="gtd", expires="16:00:00"), "later than now"),
    "expires before now": (order(price="1", tif="gtd", expires="10:00:00", at="09:00:00"), "10:00:00"),
    "negative display": (order(price="1", display=-1), "display"),
    "refresh with no reserve": (order(price="1", qty=5, display=0, refresh_below=1), "reserve"),
    "unknown flag": (order(price="1", flags=["iso", "postonly"]), "post_only"),
    "flag outside a list": (order(price="1", flags="iso"), "flags"),
    "bands upside down": ('{"op": "bands", "symbol": "XYZ", "lower": "2", "upper": "1"}', "lower band"),
    "null band": ('{"op": "bands", "symbol": "XYZ", "lower": null, "upper": "1"}', "price"),
    "negative size": ('{"op": "quote", "symbol": "XYZ", "bid": "1", "bid_size": -1}', "bid_size"),
    "null for all symbols": ('{"op": "mass_cancel", "symbol": null}', "symbol"),
    "unknown option": ('{"op": "rules", "fok_mtp": "allow"}', "prematch"),
    "reviews without a pause": ('{"op": "rules", "review_seconds": 0}', "review_seconds"),
    "negative special size": ('{"op": "security", "symbol": "ABC", "snap_size": -1}', "snap_size"),
    "negative fill": ('{"op": "route_result", "route": 1, "filled": -1}', "filled"),
}


@pytest.mark.parametrize(("line", "hint"), INVALID.values(), ids=INVALID)
def test_invalid_line_is_explained_and_changes_nothing(line, hint):
    desk = open_desk()
    desk.order("a", "sell", 100, "10.00")
    before = desk.state()
    events = desk.line(line)
    assert rejection(events) == "invalid"
    assert hint in events[0]["text"]
    assert len(events[0]["text"]) < 400
    assert desk.state() == before


def test_invalid_order_is_named_when_its_id_can_be_read():
    assert pick(open_desk().line(order(side="up")), "rejected", "id") == [("n",)]


def test_escapes_and_spelled_out_defaults_are_not_taken_for_repeats():
    desk = open_desk()
    assert desk.send("security", symbol="XYZ", round_lot=100, listed=False) == []
    assert pick(desk.order('é"\\:', "buy", 1, "1", tif="day", flags=[]), "accepted", "id") == [('é"\\:',)]


@given(st.integers(0, 120), st.integers(0, 8), st.binary(max_size=8))
def test_any_damage_to_a_line_still_gives_json_events(start, length, junk):
    line = order(price="10.00", mtp="N").encode()
    events = Engine().apply(decode(line[:start] + junk + line[start + length :]))
    assert [json.loads(encode(event))["event"] for event in events] == ["rejected"]


@pytest.mark.parametrize(
    ("text", "units", "written"),
    [
        ("10.5", 1_050_000, "10.50"),
        ("0.0029", 290, "0.0029"),
        ("1E+1", 1_000_000, "10.00"),
        (".00001", 1, "0.00001"),
        ("4.350000000", 435_000, "4.35"),
        ("0e999", 0, "0.00"),
    ],
)
def test_prices_are_read_and_written_exactly(text, units, written):
    assert parse_price(text) == units
    assert format_price(units) == written


@pytest.mark.parametrize("text", ["", ".", "e5", "1,5", " 1", "1_0", "inf", "0.000001", "1e99", "1e-99"])
def test_parse_price_never_guesses(text):
    with pytest.raises(ValueError, match="price"):
        parse_price(text)


@given(st.integers(-(10**17), 10**17))
def test_prices_agree_with_decimal_arithmetic(units):
    assert Decimal(format_price(units)) * 100_000 == units
    assert parse_price(format_price(units)) == units
