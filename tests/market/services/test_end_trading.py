"""The service that gives securities a last trading day."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import audit, audit_backlog
from core.errors import Forbidden, NotFound
from core.models import AuditRow, OutboxRow
from market import services
from market.models import Security
from market.services import push

WEDNESDAY, FRIDAY = date(2013, 11, 27), date(2013, 11, 29)  # the 28th is Thanksgiving


@pytest.fixture
def end(cast):
    Security.objects.bulk_create(Security(symbol=each, name=each) for each in ("ABR$D", "BRK.B", "XYZ"))

    def end(*symbols, **more):
        return [each.symbol for each in services.end_trading(cast.ops.actor, symbols=symbols, **more)]

    return end


def last_days():
    return dict(Security.objects.exclude(last_trading_day=None).values_list("symbol", "last_trading_day"))


def test_it_is_stored_audited_and_pushed(cast, end):
    assert end("abr$d", "BRK.B", reason="Gone from the directory.") == ["ABR$D", "BRK.B"]
    assert last_days() == {"ABR$D": WEDNESDAY, "BRK.B": WEDNESDAY}
    assert OutboxRow.objects.filter(topic=push.SECURITIES_CHANGED).count() == 1
    assert AuditRow.objects.get(subject="security ABR$D").why == "Gone from the directory."
    assert "2013 the last trading day of" in cast.ops.web.get("/audit/").text


@pytest.mark.parametrize(
    ("now", "expected"),
    [("2013-11-28T12:00", WEDNESDAY), ("2013-11-29T05:59", WEDNESDAY), ("2013-11-29T06:00", FRIDAY)],
)
def test_the_default_is_the_last_trading_day_begun(end, set_time, now, expected):
    set_time(now)
    end("XYZ")
    assert last_days() == {"XYZ": expected}


def test_a_repeat_can_bring_an_end_forward_but_never_puts_it_off(end, set_time):
    assert (end("XYZ", last_day=FRIDAY), end("XYZ"), end("XYZ")) == (["XYZ"], ["XYZ"], [])
    set_time("2013-11-29T10:00")
    assert (end("XYZ"), last_days()) == ([], {"XYZ": WEDNESDAY})
    assert AuditRow.objects.filter(action="security.ended").count() == 2


def test_a_refusal_changes_nothing(cast, end):
    for who in (cast.alpha, cast.regulator):
        with pytest.raises(Forbidden):
            services.end_trading(who.actor, symbols=["XYZ"])
    with pytest.raises(NotFound, match="no security NONE"):
        end("XYZ", "NONE")
    with pytest.raises(ValidationError, match="halt it"):
        end("XYZ", last_day=date(2013, 11, 26))
    with pytest.raises(ValidationError, match="at most 500"):
        end("XYZ", reason="x" * 501)
    assert last_days() == {}


def test_thousands_take_no_more_queries_than_hundreds(cast, end):
    symbols = [f"S{number}" for number in range(3600)]
    Security.objects.bulk_create(Security(symbol=each, name=each) for each in symbols)
    end("XYZ")  # so that the trail has its first row
    counts = []
    for some in (symbols[:600], symbols[600:]):
        with CaptureQueriesContext(connection) as queries:
            end(*some)
        counts.append(len(queries))
    assert (counts[0], len(last_days())) == (counts[1], 3601)
    assert "the last trading day of 3,000 securities" in cast.ops.web.get("/audit/").text
    audit_backlog.chain()
    assert AuditRow.objects.filter(action="security.ended").count() == 3601
    audit.verify()
