"""Saving an engine and restoring it."""

import gc
import json
import tracemalloc

import pytest

from engine import Engine, decode
from tests.engine.support import TUESDAY, Desk, open_desk, pick


def busy_desk():
    desk = open_desk()
    desk.order("a", "sell", 100, "10.00")
    desk.order("b", "sell", 100, "10.00")
    desk.send("replace", id="a", account="X", qty=777)
    desk.send("groups", day=TUESDAY, version=2, groups=[])
    return desk


def test_order_that_lost_priority_is_still_behind():
    desk = busy_desk()
    desk.engine = Engine.restore(desk.engine.save())
    assert pick(desk.order("in", "buy", 150), "trade", "seq", "resting") == [(9, "b"), (9, "a")]


@pytest.mark.parametrize("make", [Desk, busy_desk])
def test_restored_engine_is_the_same(make):
    engine = make().engine
    restored = Engine.restore(engine.save())
    assert restored.save() == engine.save()
    assert (restored.summary(), restored.next_due()) == (engine.summary(), engine.next_due())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"[]",
        lambda data: data[:-9],
        lambda data: data.replace(b'"qty":777', b'"qty":778'),
        lambda data: data.replace(b"XYZ", b"\xffYZ"),
        lambda data: b'{"format":1}',
    ],
    ids=["empty", "no object", "cut short", "a digit", "a byte", "no state"],
)
def test_damage_is_refused(damage):
    with pytest.raises(ValueError, match="damaged"):
        Engine.restore(damage(busy_desk().engine.save()))


def test_unknown_format_is_refused():
    with pytest.raises(ValueError, match="format 2"):
        Engine.restore(json.dumps({"format": 2}).encode())


@pytest.mark.slow
def test_long_queue_stays_within_its_memory_and_can_be_dropped():
    engine, count = open_desk().engine, 50_000
    line = '{"op":"order","id":"o-%d","account":"AA","symbol":"XYZ","side":"buy","qty":500,"price":"10.00"}'
    tracemalloc.start()
    try:
        for number in range(count):
            engine.apply(decode(line % number))
        assert engine.summary()["orders"] == count
        assert tracemalloc.get_traced_memory()[0] / count <= 500
        del engine
        gc.collect()
        assert len(tracemalloc.take_snapshot().traces) < count / 100
    finally:
        tracemalloc.stop()
