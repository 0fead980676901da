"""The engine and `core` may not import each other, so the few figures that both need are held equal here."""

from datetime import time, timedelta

import pytest

import engine
from core import calendar, limits
from engine.values import sessions


def nanoseconds(value):
    span = timedelta(hours=value.hour, minutes=value.minute) if isinstance(value, time) else value
    return span // timedelta(microseconds=1) * 1000


@pytest.mark.parametrize(
    ("portal", "matcher"),
    [
        (calendar.EARLY_SESSION_START, sessions.EARLY_START),
        (calendar.REGULAR_SESSION_START, sessions.REGULAR_START),
        (calendar.CLOSE, sessions.USUAL_CLOSE),
        (calendar.LATE_SESSION_LENGTH, sessions.LATE_LENGTH),
    ],
)
def test_the_calendar_and_the_engine_keep_the_same_sessions(portal, matcher):
    assert nanoseconds(portal) == matcher


def test_a_sublevel_that_a_firm_can_record_is_one_that_the_engine_takes():
    assert limits.MAX_SUBLEVEL_LENGTH == engine.limits.MAX_SUBLEVEL_LENGTH


def test_any_order_limit_that_a_firm_can_set_is_one_that_the_engine_takes():
    assert limits.MAX_ORDER_QTY == engine.limits.MAX_QTY
    assert limits.MAX_ORDER_VALUE == engine.limits.MAX_ORDER_VALUE


def test_the_highest_price_is_stated_as_it_is_enforced():
    assert engine.limits.MAX_PRICE_TEXT == "9,999,999.99"
    assert engine.parse_price("9999999.99") == engine.limits.MAX_PRICE
