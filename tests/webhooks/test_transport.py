"""One POST, to receivers on loopback that misbehave."""

import socket
import time
from email.utils import formatdate

import pytest

from tests.webhooks.network import RECEIVER_PORTS
from tests.webhooks.receiver import Receiver, make_certificate
from webhooks import transport

OK = b"HTTP/1.1 200 OK\r\n"


def post(url, body=b"{}", seconds=10):
    return transport.post(url, {"webhook-id": "msg_1"}, body, seconds=seconds)


def test_the_request_is_as_given_and_takes_no_proxy_from_the_environment(receiver, monkeypatch, network):
    with Receiver() as proxy:
        for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
            monkeypatch.setenv(name, proxy.url)
        body = b"1" * 1_000_000
        assert post(f"{receiver.url}?a=%20b", body) == ("204 No Content", 204, 0)
    [request] = receiver.received
    assert (request.path, request.body == body, proxy.received) == ("/hook?a=%20b", True, [])
    assert (request.headers["Content-Type"], request.headers["webhook-id"]) == ("application/json", "msg_1")
    assert network.dialled == [("127.0.0.1", receiver.port)]


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_a_failure_and_is_not_followed(receiver, status):
    receiver.status, receiver.headers = status, {"Location": f"{receiver.url}/elsewhere"}
    answer = post(receiver.url)
    assert (answer.is_success, len(receiver.received)) == (False, 1)
    assert answer.text.endswith("Redirects are not followed.")


def test_tls_is_verified_for_the_name_while_the_checked_address_is_dialled(
    loopback_allowed, network, tmp_path, monkeypatch
):
    network.names = {"hooks.test": ["::ffff:127.0.0.1"], "other.test": ["127.0.0.1"]}
    certificate = make_certificate(tmp_path / "hooks.pem", "hooks.test")
    with Receiver(certificate) as receiver:
        assert post(f"https://hooks.test:{receiver.port}/").text.startswith("Its certificate")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert post(f"https://other.test:{receiver.port}/").text.startswith("Its certificate")
        assert post(f"https://hooks.test:{receiver.port}/").is_success
    assert [each.headers["Host"] for each in receiver.received] == [f"hooks.test:{receiver.port}"]


@pytest.mark.parametrize(("scheme", "size"), [("http", 2), ("http", 30_000_000), ("https", 2)])
def test_the_deadline_covers_a_receiver_that_never_reads_or_answers(loopback_allowed, scheme, size):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        RECEIVER_PORTS.add(port := silent.getsockname()[1])
        answer = post(f"{scheme}://127.0.0.1:{port}/", b"1" * size, seconds=0.2)
        RECEIVER_PORTS.discard(port)
    assert answer.text == "No answer within 0.2 seconds."


def test_the_deadline_covers_a_receiver_that_trickles(receiver):
    receiver.raw, receiver.endless = OK + b"X-Slow: ", (b"a", 0.02)
    started = time.monotonic()
    assert post(receiver.url, seconds=0.3).text == "No answer within 0.3 seconds."
    assert time.monotonic() - started < 5


@pytest.mark.parametrize(
    ("raw", "endless", "text"),
    [
        (OK + b"X-Long: ", (b"a" * 9000, 0), "The answer's headers were over 64 KB."),
        (b"", (b"HTTP/1.1 100 Continue\r\n\r\n" * 400, 0), "The answer's headers were over 64 KB."),
        (OK + b"\r\n", (b"a" * 9000, 0), "200 OK"),
        (OK + b"\r\n", (b"a", 0.02), "200 OK"),
        (b"HTTP/1.1 103 Early Hints\r\n\r\n" + OK + b"\r\n", None, "200 OK"),
        (b"HTTP/1.1 599 <b>private</b>\r\n\r\nprivate", None, "599"),
        (b"220 private banner\r\n\r\n", None, "The connection gave no valid HTTP answer."),
        (b"", None, "The connection gave no valid HTTP answer."),
    ],
    ids=["long", "many", "large body", "slow body", "hints", "own words", "not HTTP", "closed"],
)
def test_little_of_an_answer_is_read_and_none_of_its_words_are_kept(receiver, raw, endless, text):
    receiver.raw, receiver.endless = raw, endless
    started = time.monotonic()
    assert post(receiver.url, seconds=20).text == text
    assert time.monotonic() - started < 10


def test_retry_after_is_seconds_or_a_date_and_at_most_an_hour(receiver):
    in_ten_minutes = formatdate(time.time() + 600, usegmt=True)
    waits = {"120": 120, "9" * 400: 3600, in_ten_minutes: 600, formatdate(0): 0, "-5": 0, "soon": 0, "²": 0}
    for header, seconds in waits.items():
        receiver.status, receiver.headers = 503, {"Retry-After": header}
        assert post(receiver.url).retry_after_seconds == pytest.approx(seconds, rel=0.05)
