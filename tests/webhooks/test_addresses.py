"""The guard on addresses, with a fake resolver. Nothing here opens a connection."""

import threading
import time
from ipaddress import ip_network

import pytest

from webhooks import addresses, transport
from webhooks.addresses import Refused

PUBLIC, PUBLIC_6 = "93.184.216.34", "2606:2800:220:1::1"
NOT_PUBLIC = """
    127.0.0.1 127.8.9.1 0.0.0.0 0.1.2.3 10.0.0.1 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 192.0.0.100
    192.0.2.1 192.88.99.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255
    :: ::1 fe80::1 fec0::1 fd00::1 ff0e::1 2001:db8::1 3fff::1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::10.0.0.1
    ::ffff:0:10.0.0.1 64:ff9b::10.0.0.1 64:ff9b::127.0.0.1 64:ff9b:1::1 2002:a00:1::1 2001:0:a00:1::1
""".split()  # noqa: SIM905


@pytest.fixture(autouse=True)
def dialled(monkeypatch, network):
    """What would have been connected to."""
    asked = []

    def refuse(address, port, seconds):
        asked.append((str(address), port))
        raise ConnectionRefusedError

    monkeypatch.setattr(transport, "open_socket", refuse)
    return asked


def post(url, seconds=5):
    return transport.post(url, {}, b"{}", seconds=seconds).text


def is_refused(url):
    try:
        addresses.check(url)
    except Refused:
        return True
    return False


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_an_address_that_is_not_public_is_refused_as_written_and_behind_a_name(network, dialled, address):
    network.names["hooks.test"] = [PUBLIC, address]
    for host in ("hooks.test", f"[{address}]" if ":" in address else address):
        assert is_refused(f"https://{host}/")
        assert post(f"https://{host}/").startswith("Not sent. The address must be on the public internet")
    assert dialled == []


@pytest.mark.parametrize("address", [PUBLIC, PUBLIC_6, f"::ffff:{PUBLIC}", f"64:ff9b::{PUBLIC}"])
def test_a_public_address_passes(network, address):
    network.names["hooks.test"] = [address]
    assert not is_refused("https://HOOKS.test:8443/a?b=c")
    assert not is_refused(f"https://[{address}]/" if ":" in address else f"https://{address}")


@pytest.mark.parametrize(
    "url",
    [
        *(f"https://{host}/" for host in ("2130706433", "0x7f000001", "0X7F.1", "0177.0.0.1", "127.1", "0")),
        *(
            f"https://{host}/"
            for host in ("127.0.0.1.", "1.2.3.4.5", "localhost", "a.LOCALHOST.", "[::1%25lo]")
        ),
        *(
            f"https://{host}/"
            for host in ("", ".", "a..test", "a" * 64 + ".test", "a." * 130 + "test", "[v1.a]")
        ),
        *(f"https://{host}/" for host in ("①②⑦.0.0.1", "%31%32%37.0.0.1", "[::1", "[abc]", "[1.2.3.4]x")),
        *(f"https://hooks.test:{port}/" for port in ("0", "65536", "-1", "", "x", "1:2")),
        *(
            f"https://hooks.test{rest}"
            for rest in ("/a b", "/\r\nX: y", "/#a", "\\@a.test", "/\0", "/é", "\n")
        ),
        *(
            f"{start}hooks.test/"
            for start in ("http://", "ftp://", "//", "", "https:", "https://u:p@", "https://@")
        ),
        "https://hooks.test/" + "a" * 1982,
        "",
    ],
    ids=lambda url: ascii(url[:40]),
)
def test_an_odd_url_is_refused_before_any_lookup(network, url):
    assert (is_refused(url), network.looked_up) == (True, [])


def test_the_longest_url_passes():
    assert not is_refused("https://hooks.test/" + "a" * 1981)


def test_a_name_is_resolved_once_and_its_answers_are_what_is_dialled(network, dialled):
    network.names["hooks.test"] = [PUBLIC_6, PUBLIC, PUBLIC]
    assert post("https://hooks.test/") == "The connection was refused."
    assert (network.looked_up, dialled) == (["hooks.test"], [(PUBLIC_6, 443), (PUBLIC, 443)])


@pytest.mark.parametrize("at_first", [{"hooks.test": [PUBLIC]}, {}])
def test_a_name_that_turns_private_after_registration_is_not_dialled(network, dialled, at_first):
    network.names.update(at_first)
    assert not is_refused("https://hooks.test/")
    network.names["hooks.test"] = ["10.0.0.1"]
    assert (post("https://hooks.test/").startswith("Not sent."), dialled) == (True, [])


def test_a_resolver_that_hangs_is_within_the_deadline(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(addresses, "look_up", lambda host: released.wait(30) and [])
    started = time.monotonic()
    assert post("https://hooks.test/", seconds=0.05) == "Not sent. The name's lookup took too long."
    assert time.monotonic() - started < 5
    released.set()


def test_settings_allow_named_networks_and_plain_http_and_no_more(settings, network):
    network.names["extranet.test"] = ["::ffff:10.20.0.5"]
    settings.WEBHOOK_NETWORKS = [ip_network("10.20.0.0/16")]
    urls = ("https://extranet.test/", "http://extranet.test/", "https://10.21.0.5/", "http://127.0.0.1/")
    assert [is_refused(url) for url in urls] == [False, True, True, True]
    settings.WEBHOOK_ALLOW_HTTP = True
    assert [is_refused(url) for url in urls] == [False, False, True, True]


def test_the_demo_allows_loopback_and_neither_looks_up_nor_dials_anything_else(settings, network, dialled):
    settings.DEMO = settings.WEBHOOK_LOCAL_ONLY = True
    assert not any(map(is_refused, ("http://127.0.0.1:9000/", "http://localhost:9000", "https://[::1]/")))
    assert all(map(is_refused, ("http://hooks.test/", "https://10.0.0.1/", f"http://{PUBLIC}/")))
    for url in ("https://hooks.test/", f"https://{PUBLIC}/"):
        assert not is_refused(url)
        assert post(url).startswith("Not sent. This venue sends only to its own machine")
    assert (network.looked_up, dialled) == ([], [])
