"""The portal's event classes, held against all that the engine emits."""

import json
from datetime import UTC, date, datetime
from typing import get_args

import msgspec
import pytest

import engine
from market import events, journal
from market.models import Batch
from tests.engine.conformance import read_cases
from tests.engine.flows import SnapFlow

DAY = "2013-11-27"


def from_the_cases():
    for case in read_cases():
        matcher = engine.Engine()
        for line, _ in case.values[0]:
            yield from matcher.apply(engine.decode(line))


def from_a_random_day(seed):
    flow, matcher = SnapFlow(seed), engine.Engine()
    opening = [
        {"op": "security", "symbol": "XYZ", "snap": True, **flow.settings},
        {"op": "rules", "routing": True, "seed": seed},
        {"op": "day", "date": DAY},
        {"op": "primary_open", "symbol": "XYZ", "at": "08:30:00"},
    ]
    for commands in (opening, flow.commands(900)):
        for command in commands:
            caused = matcher.apply(engine.decode(json.dumps(command)))
            flow.watch([event.to_dict() for event in caused])
            yield from caused


def from_a_route_that_is_cut_and_released():
    matcher, order = engine.Engine(), {"id": "a", "account": "AAAA"}
    for command in [
        {"op": "security", "symbol": "XYZ"},
        {"op": "rules", "routing": True},
        {"op": "day", "date": DAY},
        {"op": "quote", "symbol": "XYZ", "ask": "10.00", "ask_size": 100, "at": "10:00:00"},
        {"op": "order", **order, "symbol": "XYZ", "side": "buy", "qty": 100, "price": "10.00"},
        {"op": "cancel", **order, "qty": 40},
        {"op": "release"},
    ]:
        yield from matcher.apply(engine.decode(json.dumps(command)))


def test_every_kind_and_key_that_the_engine_emits_is_read_and_no_class_is_spare():
    seen = set()
    for emitted in (*from_the_cases(), *from_a_random_day(1), *from_a_route_that_is_cut_and_released()):
        typed = events.of(emitted)
        assert emitted.to_dict().items() <= msgspec.to_builtins(typed).items()
        seen.add(type(typed))
    assert seen == set(get_args(events.AnyEvent))


@pytest.mark.parametrize(
    ("keys", "buy", "sell", "orders"),
    [
        ({"incoming": "i", "resting": "r", "side": "buy"}, "i", "r", ("i", "r")),
        ({"incoming": "i", "resting": "r", "side": "sell"}, "r", "i", ("r", "i")),
        ({"incoming": "x", "resting": "x", "side": None}, "x", "x", ("x",)),
        ({"buy": "b", "sell": "s"}, "b", "s", ("b", "s")),
    ],
)
def test_a_trade_names_its_buyer_and_seller_on_the_book_in_a_cross_and_in_an_auction(keys, buy, sell, orders):
    trade = events.Trade(1, "XYZ", "10.00", 100, **keys)
    assert (trade.buy_id, trade.sell_id, trade.order_ids) == (buy, sell, orders)


def test_an_event_of_an_unknown_kind_stops_the_reader_and_names_its_row():
    now = datetime.now(UTC)
    batch = Batch(shard=2, number=7, day=date.fromisoformat(DAY), at=now, events=b'[{"event":"new","seq":1}]')
    with pytest.raises(
        journal.JournalError, match="shard 2, row 7 has an event that this release cannot read"
    ):
        journal.DecodedBatch(batch).all_events  # noqa: B018
