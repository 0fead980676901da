"""A running gateway, and those who log on to it: a firm, its drop copy and the routing broker."""

import pytest

from accounts.tokens import digest_of
from gateway.models import Connection
from tests.gateway.support import Firm, RunningGateway, add_drop_copy, connect_broker
from tests.routing import wait_for_broker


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


@pytest.fixture
def broker(switched_on, gateway, monkeypatch):
    monkeypatch.setattr("gateway.router.STATUS_SECONDS", 600)
    connect_broker("BROKER")
    broker = Firm(gateway.port, "BROKER")
    assert broker.log_on()[35] == "A"
    wait_for_broker()
    yield broker
    broker.socket.close()


@pytest.fixture
def log_on(gateway):
    """Logs on to a connection by its SenderCompID."""
    firms = []

    def log_on(sender):
        firms.append(Firm(gateway.port, sender))
        assert firms[-1].log_on()[35] == "A"
        return firms[-1]

    yield log_on
    for each in firms:
        each.hang_up()


@pytest.fixture
def copy(cast, log_on):
    """A drop copy of all Alpha's accounts."""
    add_drop_copy(cast.alpha.firm)
    return log_on("COPY")
