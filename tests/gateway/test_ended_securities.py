"""An order by FIX in a security whose trading has ended."""

from datetime import date

from market.models import Security
from market.services import push
from tests.gateway.support import pick


def test_it_is_rejected_with_the_reason(firm):
    Security.objects.update(last_trading_day=date(2013, 11, 26))
    push.push_securities()
    assert pick(firm.order(), 150, 58) == (
        "8",
        "ended: Trading in XYZ has ended. Its last trading day was 2013-11-26.",
    )
