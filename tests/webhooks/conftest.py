from ipaddress import ip_network

import pytest

from tests.webhooks.receiver import Receiver


@pytest.fixture
def loopback_allowed(settings):
    settings.WEBHOOK_NETWORKS, settings.WEBHOOK_ALLOW_HTTP = [ip_network("127.0.0.1")], True


@pytest.fixture
def receiver(loopback_allowed):
    with Receiver() as started:
        yield started
