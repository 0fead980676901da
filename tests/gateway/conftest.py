"""A running gateway, a FIX connection, and a firm that is logged on to it."""

import pytest

from accounts.tokens import digest_of
from gateway.models import Connection
from tests.gateway.support import Firm, RunningGateway


@pytest.fixture
def connection(cast):
    return Connection.objects.create(
        firm=cast.alpha.firm, sender="ALPHA", accounts="AAAA BBBB", digest=digest_of("secret")
    )


@pytest.fixture
def gateway(host, connection, monkeypatch):
    monkeypatch.setattr("gateway.fix.session.LOGOUT_SECONDS", 0)
    monkeypatch.setattr("gateway.server.SETTINGS_SECONDS", 0)
    running = RunningGateway().start()
    yield running
    running.stop()
    running.listener.close()


@pytest.fixture
def firm(gateway):
    firm = Firm(gateway.port)
    assert firm.log_on()[35] == "A"
    yield firm
    firm.socket.close()
