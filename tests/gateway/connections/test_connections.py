"""Logging on, reconnecting, and what a connection's settings change."""

import datetime
import re
import socket
import ssl
from contextlib import suppress

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from core.models import AuditRow
from gateway.connections import listening
from gateway.models import Connection, Standing, Transcript
from tests.browsing import Inspector
from tests.gateway.support import Firm, hang_up, new_order, pick
from tests.market.trading import book, order
from tests.servers import wait_until


def log_of(who, connection, query=""):
    return who.web.get(f"/fix/{connection.pk}/{query}").text


@pytest.mark.parametrize(
    ("settings", "password", "cause"),
    [
        ({}, "wrong", "the password (tag 554) is wrong"),
        ({}, None, "the password (tag 554) is wrong"),
        ({"addresses": "192.0.2.0/24"}, "secret", "the address is not allowed"),
        ({"enabled": False}, "secret", "switched off"),
    ],
)
def test_a_stranger_is_told_nothing_and_the_firm_can_see_why(
    gateway, connection, cast, settings, password, cause
):
    Connection.objects.update(**settings)
    assert Firm(gateway.port, sender="NOBODY").log_on() is None
    assert Firm(gateway.port, password=password).log_on() is None
    wait_until(lambda: cause in log_of(cast.viewer, connection))
    assert "wrong|" not in log_of(cast.viewer, connection)


def test_an_address_alone_can_be_enough_and_a_second_logon_is_refused(gateway, cast):
    Connection.objects.create(firm=cast.omega.firm, sender="OMEGA", accounts="WXYZ", addresses="127.0.0.0/8")
    first = Firm(gateway.port, "OMEGA", None)
    assert first.log_on()[35] == "A"
    assert Firm(gateway.port, "OMEGA", None).log_on(reset=True) is None
    assert pick(first.order(more={1: None}), 34, 150, 1) == ("2", "0", "WXYZ")
    Connection.objects.update(enabled=False)
    assert (first.read()[35], first.read()) == ("5", None)


def test_numbers_and_reports_survive_a_restart_and_a_firm_gets_what_it_missed(firm, gateway, cast):
    firm.order(qty=300, more={11: "a"})
    hang_up(firm)
    order(cast.omega, "WXYZ", "sell")
    gateway.stop()
    order(cast.omega, "WXYZ", "sell")
    gateway.start()
    assert firm.log_on()[34] == "5"
    firm.send("2", {7: 2, 16: 0})
    assert [pick(firm.read(), 34, 43, 14) for _ in range(4)] == [
        ("2", "Y", "0"),
        ("3", "Y", "100"),
        ("4", "Y", "200"),
        ("5", "Y", None),
    ]
    assert pick(firm.ask("F", {11: "b", 41: "a", 55: "XYZ", 54: 1}), 34, 150, 14, 6) == (
        "6",
        "4",
        "200",
        "10.00",
    )


def test_a_reset_loses_no_report_and_repeats_none_that_was_read(firm, cast):
    firm.order(more={11: "a"})
    hang_up(firm)
    order(cast.omega, "WXYZ", "sell")
    wait_until(lambda: Standing.objects.get().next_out == 4)
    assert pick(firm.log_on(reset=True), 34, 141) == ("1", "Y")
    assert pick(firm.read(), 34, 97, 11, 39) == ("2", "Y", "a", "2")
    assert (firm.ask("5")[35], firm.read()) == ("5", None)
    firm.log_on(reset=True)
    assert firm.is_quiet()


@pytest.mark.parametrize(
    ("reset", "flag", "answer"),
    [("always", None, ("A", "1")), ("never", "Y", ("5", "2")), ("on_request", None, ("5", "2"))],
)
def test_whether_numbers_reset_is_the_connections_setting(firm, reset, flag, answer):
    Connection.objects.update(reset=reset)
    hang_up(firm)
    firm.number = 1
    assert pick(firm.log_on(more={141: flag}), 35, 34) == answer


@pytest.mark.parametrize("ending", ["hang up", "logout", "restart"])
def test_cancel_on_disconnect_takes_only_that_connections_orders(firm, gateway, cast, ending):
    Connection.objects.update(cancel_on_disconnect=True)
    order(cast.alpha, "AAAA", "buy", price="9.00")
    firm.order(more={11: "a"})
    if ending == "restart":
        gateway.stop()
        gateway.start()
    else:
        firm.ask("5") if ending == "logout" else firm.socket.close()
    wait_until(lambda: book(cast.alpha)["bids"] == [("9.00", 100)])
    firm.log_on(reset=True)
    cancel = wait_until(lambda: (report := firm.read())[150] == "4" and report)
    assert "cancel on disconnect" in cancel[58]
    firm.order(more={11: "b"})
    assert (firm.is_quiet(), len(book(cast.alpha)["bids"])) == (True, 2)


def test_an_oversized_message_or_a_silent_link_is_dropped(firm, gateway, monkeypatch):
    monkeypatch.setattr("gateway.server.LOGON_SECONDS", 0.3)
    assert Firm(gateway.port).connect().read() is None
    assert firm.is_quiet()
    firm.socket.sendall(b"8=FIX.4.2\x019=99999999\x01")
    assert "over the limit of 16,384" in firm.read()[58]
    assert firm.read() is None


def test_a_reader_that_never_drains_is_dropped_and_harms_no_one(firm, gateway, cast, connection, monkeypatch):
    monkeypatch.setattr("gateway.connections.socket_io.STALL_SECONDS", 0.5)
    Connection.objects.create(firm=cast.omega.firm, sender="OMEGA", accounts="WXYZ", addresses="127.0.0.1")
    other = Firm(gateway.port, "OMEGA", None)
    other.log_on()
    firm.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    with suppress(ConnectionError):
        for n in range(5000):
            firm.send("1", {112: "x" * 15_000})
            assert n % 100 or other.is_quiet()
    wait_until(lambda: "nothing was read for" in log_of(cast.alpha, connection, "?q=disconnected"))
    assert other.order(more={1: "WXYZ"})[150] == "0"


def test_a_long_resend_comes_whole_and_before_what_follows(firm):
    firm.socket.sendall(b"".join(firm.bytes_of("D", new_order()) for _ in range(1200)))
    first = [firm.read() for _ in range(1200)]
    firm.socket.sendall(firm.bytes_of("2", {7: 2, 16: 0}) + firm.bytes_of("1", {112: "after"}))
    assert [pick(firm.read(), 34, 17) for _ in first] == [pick(each, 34, 17) for each in first]
    assert firm.read()[112] == "after"


def test_tls(gateway, settings, tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=localhost")
    days = [datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=n) for n in (-1, 1)]
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, *days).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    settings.FIX_CERTIFICATE = tmp_path / "both.pem"
    settings.FIX_CERTIFICATE.write_bytes(certificate.public_bytes(pem) + private)
    gateway.stop()
    gateway.tls = listening.tls()
    gateway.start()
    plain = Firm(gateway.port).connect()
    plain.send("A", {98: 0, 108: 30, 554: "secret"})
    with suppress(ConnectionError):
        assert b"FIX" not in plain.socket.recv(100)
    trust = ssl.create_default_context(cafile=settings.FIX_CERTIFICATE)
    firm = Firm(gateway.port, wrap=lambda plain: trust.wrap_socket(plain, server_hostname="localhost"))
    assert firm.log_on()[35] == "A"
    firm.socket.sendall(b"".join(firm.bytes_of("D", new_order()) for _ in range(500)))
    assert {firm.read()[150] for _ in range(500)} == {"0"}


def test_operations_sets_a_connection_up_and_sees_its_password_once(gateway, cast):
    form = {"firm": cast.omega.firm.pk, "sender": "OMEGA", "target": "CHX", "reset": "never", "enabled": "on"}
    for wrong, message in [
        ({"accounts": "wxyz, AAAA", "password": "new"}, "The firm has no account AAAA"),
        ({"accounts": "WXYZ", "password": "none"}, "a password, or both"),
        ({"accounts": "WXYZ", "addresses": "10.0.0.1/8"}, "host bits"),
    ]:
        assert message in cast.ops.web.post("/admin/gateway/connection/add/", form | wrong).text
    page = cast.ops.web.post(
        "/admin/gateway/connection/add/", form | {"accounts": "wxyz", "password": "new"}, follow=True
    )
    password = re.search(r"OMEGA to CHX is (\S+)", page.text)[1]
    assert Firm(gateway.port, "OMEGA", password).log_on()[35] == "A"
    row = AuditRow.objects.get(action="connection.added")
    assert ("digest" in row.after, row.firms.get().firm_id) == (False, cast.omega.firm.pk)
    assert not any(password.encode() in bytes(each.lines) for each in Transcript.objects.all())


def test_a_firm_sees_its_own_connections_and_log(firm, connection, cast, visit):
    for _ in range(60):
        firm.order(more={58: "<b>bold</b>"})
    assert cast.delta.web.get(f"/fix/{connection.pk}/").status_code == 404
    assert "ALPHA" not in cast.delta.web.get("/fix/").text
    inspector, page = Inspector(), visit(cast.viewer, "/fix/")
    assert "Logged on" in page.inner_text("table")
    inspector.audit(page, "fix-connections")
    page.get_by_role("link", name="ALPHA to CHX").click()
    assert (page.locator("tbody tr").count(), "58=<b>bold</b>" in page.inner_text("table")) == (100, True)
    page.get_by_role("link", name="Older").click()
    page.wait_for_url(re.compile("before"))
    assert page.locator("tbody tr").count() == 23
    assert "|554=***|" in page.inner_text("table")
    inspector.audit(page, "fix-log")
    assert inspector.faults == []
