"""Rate limits, counted in fixed windows."""

from types import SimpleNamespace

import pytest

from core import rates
from core.errors import RateLimited


@pytest.fixture
def clock(settings, monkeypatch):
    settings.RATE_LIMITS = {"user": "2/30 seconds"}
    clock = SimpleNamespace(now=1000.0)
    monkeypatch.setattr(rates, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(rates, "_windows", rates._Windows())
    return clock


def test_a_window_runs_from_its_first_request_and_refusals_do_not_lengthen_it(clock):
    for clock.now in (1000, 1015):
        rates.check_limit("user", 1)
    for clock.now, wait in ((1016, 14), (1029.9, 1)):
        with pytest.raises(RateLimited, match=f"try again in {wait} s"):
            rates.check_limit("user", 1)
    rates.check_limit("user", 2)
    for clock.now in (1030, 1031):
        rates.check_limit("user", 1)
    with pytest.raises(RateLimited, match="try again in 29 s"):
        rates.check_limit("user", 1)


def test_windows_that_have_ended_take_no_memory(clock):
    for who in range(100):
        rates.check_limit("user", who)
    clock.now += 31
    rates.check_limit("user", 0)
    assert len(rates._windows._open) == 1
