"""Two running shards with orders on both."""

import pytest

from market.models import Security
from market.transport import shards
from tests.market.trading import order
from tests.running_host import RunningHost

SYMBOLS = ("ACME", "BOLT", "XYZ")


@pytest.fixture
def hosts(settings, transactional_db, cast, redis_server):
    """Two shards. In each of three securities, Alpha's three accounts and Delta's one have an order."""
    settings.SHARDS = 2
    assert [shards.of(symbol) for symbol in SYMBOLS] == [1, 2, 2]
    Security.objects.bulk_create(Security(symbol=symbol, name=symbol) for symbol in SYMBOLS)
    running = [RunningHost(shard).start() for shard in (1, 2)]
    for symbol in SYMBOLS:
        for account in ("AAAA", "BBBB", "CCCC"):
            order(cast.alpha, account, "buy", symbol=symbol)
        order(cast.delta, "DDDD", "buy", symbol=symbol)
    yield running
    for each in running:
        each.stop()
