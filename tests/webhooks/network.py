"""Keeps every test's webhooks off the network: names come from a table, and only receivers are dialled."""

import socket

import pytest

# The ports on 127.0.0.1 of the receivers that tests have started.
RECEIVER_PORTS = set()


class FakeNetwork:
    def __init__(self):
        self.names = {}  # the IP addresses of each
        self.looked_up = []
        self.dialled = []  # each an IP address and a port, whether or not it was let through

    def look_up(self, host):
        self.looked_up.append(host)
        if host not in self.names:
            raise socket.gaierror(socket.EAI_NONAME, "Not in the test's table")
        return self.names[host]


@pytest.fixture(scope="session", autouse=True)
def no_real_network():
    """For the whole session, since a live server's threads and a dispatcher's may outlast a test."""
    from webhooks import addresses, transport

    fake, open_socket = FakeNetwork(), transport.open_socket

    def open_receiver(address, port, seconds):
        fake.dialled.append((str(address), port))
        if str(address) != "127.0.0.1" or port not in RECEIVER_PORTS:
            raise ConnectionRefusedError
        return open_socket(address, port, seconds)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(addresses, "look_up", fake.look_up)
        patch.setattr(transport, "open_socket", open_receiver)
        yield fake


@pytest.fixture
def network(no_real_network):
    """The fake resolver's table, and what was asked of it. It starts and ends empty."""
    no_real_network.__init__()
    yield no_real_network
    no_real_network.__init__()
