"""The codec's quick ways give what the plain ways do. Journals hold the results, and must replay the same."""

import json

import msgspec
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from engine import decode, encode, events, format_price
from engine.commands import Refused
from engine.values.enums import Action, CancelReason, Capacity, Peg, RejectReason, Side, TimeInForce
from engine.wire import reading

TEXTS = st.text(st.sampled_from('a"\\/,:%{}\x00\b\n\x1f\x7fé\u2028😀') | st.characters(codec="utf-8"))
NUMBERS = st.integers(0, 2**63 - 1)
PRICES = st.integers(0, 10**12) | st.integers(0, 10**9).map(lambda cents: cents * 1000)
EVENTS = [
    st.builds(events.Accepted, NUMBERS, TEXTS),
    st.builds(events.Trade, NUMBERS, TEXTS, PRICES, NUMBERS, TEXTS, TEXTS, st.none() | st.booleans()),
    st.builds(events.Cancelled, NUMBERS, TEXTS, NUMBERS, st.sampled_from(CancelReason), st.none() | TEXTS),
    st.builds(events.Replaced, NUMBERS, TEXTS, NUMBERS, NUMBERS, PRICES),
]

NAMES = {"id": "n", "account": "X"}
ORDER = {"op": "order", **NAMES, "symbol": "XYZ", "side": "sell", "qty": 500}
# Each line's needed keys, and others that it may have. Some spell out a default, or hold a comma.
LINES = [
    (ORDER, {"price": "1.50", "tif": "day", "flags": [], "mtp": "N", "at": "10:00:00"}),
    (ORDER | {"price": 2, "id": "a,b"}, {"flags": ["iso", "post_only"], "display": 0, "sublevel": "A"}),
    ({"op": "cancel", **NAMES}, {"qty": 1, "at": "10:00:00"}),
    ({"op": "replace", **NAMES}, {"qty": 1, "price": "2"}),
    ({"op": "security", "symbol": "XYZ"}, {"round_lot": 100, "listed": False, "snap": True}),
    ({"op": "quote", "symbol": "XYZ"}, {"venue": "AWAY", "bid": "1", "bid_size": 0}),
    ({"op": "tick"}, {"at": "10:00:00"}),
]


def order(**keys):
    return decode(json.dumps(ORDER | keys))


@pytest.mark.parametrize("kind", EVENTS, ids=["accepted", "trade", "cancelled", "replaced"])
@given(st.data())
def test_an_event_is_written_as_msgspec_writes_its_dictionary(kind, data):
    event = data.draw(kind)
    assert encode(event) == msgspec.json.encode(event.to_dict())


@given(st.integers(-(10**15), 10**15))
@example(0)
@example(-1)
def test_whole_cents_are_written_with_two_places(cents):
    sign = "-" if cents < 0 else ""
    assert format_price(cents * 1000) == f"{sign}{abs(cents) // 100}.{abs(cents) % 100:02}"


@pytest.mark.parametrize(("needed", "optional"), LINES)
@given(st.data())
def test_a_line_is_refused_exactly_when_it_repeats_a_key(needed, optional, data):
    pairs = [*needed.items(), *(pair for pair in optional.items() if data.draw(st.booleans()))]
    repeats = data.draw(st.lists(st.sampled_from(pairs), max_size=1))
    shuffled = data.draw(st.permutations(pairs + repeats))
    command = decode("{" + ",".join(f'"{key}":{json.dumps(value)}' for key, value in shuffled) + "}")
    texts = [command.text] if isinstance(command, Refused) else []
    assert texts == [f"The key {key!r} is given twice." for key, _ in repeats]


def test_each_key_of_an_order_reaches_its_own_place():
    command = order(
        at="00:00:01",
        price="3",
        tif="gtd",
        capacity="agency",
        mtp="O",
        sublevel="S1",
        expires="00:00:02",
        display=200,
        refresh_below=100,
        flags=["aoo_day"],
        peg="market",
        peg_offset="0.04",
    )
    assert (command.at, command.id, command.account, command.symbol) == (10**9, "n", "X", "XYZ")
    assert (command.qty, command.limit) == (500, -300_000)
    how = command.instructions
    assert (how.side, how.tif, how.capacity) == (Side.SELL, TimeInForce.GTD, Capacity.AGENCY)
    assert (how.mtp, how.sublevel, how.expires) == (Action.CANCEL_RESTING, "S1", 2 * 10**9)
    assert (how.display_qty, how.refresh_below, how.peg, how.peg_offset) == (200, 100, Peg.MARKET, 4_000)


def test_a_price_that_a_last_sale_may_have_is_still_refused_in_an_order():
    assert decode('{"op": "last_sale", "symbol": "XYZ", "price": "10.005"}').price == 1_000_500
    assert order(price="10.005").reason is RejectReason.BAD_PRICE


def test_only_so_many_prices_are_remembered():
    for dollars in range(1, 10_000):
        assert order(price=dollars).limit == -dollars * 100_000
    assert len(reading._prices_on_tick) <= 8192


def test_a_bytearray_is_read_as_bytes_are():
    assert decode(bytearray(b'{"op": "tick", "at": "00:00:01"}')).at == 10**9
