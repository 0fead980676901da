"""Adding and changing FIX connections in the portal."""

import re

import pytest

from core.models import AuditRow
from gateway.models import Connection, Standing
from tests.accounts.steps import signed_in
from tests.browsing import Inspector
from tests.gateway.support import Firm

SETTINGS = {"sender": "OMEGA", "target": "CHX", "reset": "never", "enabled": "on", "password": "new"}


@pytest.fixture
def form(cast):
    return SETTINGS | {"firm": cast.omega.firm.pk, "accounts": "wxyz"}


@pytest.fixture
def omegas(cast, form):
    cast.ops.web.post("/fix/new/", form)
    return Connection.objects.get(sender="OMEGA")


def faults(response):
    return {name: list(texts) for name, texts in response.context["form"].errors.items() if texts}


def test_only_trading_operations_may(cast, form, omegas):
    people = (cast.nobody, cast.omega, cast.alpha, cast.regulator)
    for path, for_outsider in (
        ("/fix/new/", 403),
        ("/fix/new/broker/", 403),
        (f"/fix/{omegas.pk}/change/", 404),
    ):
        for method in ("get", "post"):
            answers = [getattr(who.web, method)(path, form).status_code for who in people]
            assert answers == [302, 403, for_outsider, 403]


def test_a_write_needs_a_recent_sign_in(cast, form, settings):
    settings.STRICT_SIGN_IN = True
    assert "reauthenticate" in signed_in(cast.ops, minutes_ago=16).post("/fix/new/", form).url
    assert not Connection.objects.exists()


def test_the_portal_audits_as_the_admin_does(cast, form, omegas):
    cast.ops.web.post("/admin/gateway/connection/add/", form | {"sender": "OTHER"})
    admin, portal = AuditRow.objects.filter(action="connection.added")
    assert portal.after == admin.after | {"id": omegas.pk, "sender": "OMEGA"}
    assert (portal.subject, portal.firms.get().firm_id) == ("FIX connection OMEGA to CHX", cast.omega.firm.pk)


def test_each_wrong_address_is_named_with_what_to_write(cast, form):
    answer = cast.ops.web.post("/fix/new/", form | {"addresses": "10.0.0.1/8, 192.0.2.7 desk"})
    assert faults(answer)["addresses"] == [
        "10.0.0.1/8 has host bits set. Write 10.0.0.1 for one address, or 10.0.0.0/8 for the range.",
        "“desk” is not an IP address, such as 192.0.2.7 or 198.51.100.0/24.",
    ]


def test_every_fault_is_shown_at_once_and_once(cast, form, omegas):
    answer = cast.ops.web.post("/fix/new/", form | {"accounts": "wxyz, AAAA", "password": "none"})
    assert faults(answer) == {
        "accounts": ["The firm has no account AAAA."],
        "addresses": ["Give allowed addresses, a password, or both."],
        "__all__": ["There is already a connection from OMEGA to CHX."],
    }
    assert "wxyz, AAAA" in answer.text
    answer = cast.ops.web.post("/fix/new/", form | {"firm": "", "sender": ""})
    assert faults(answer) == {"firm": ["Choose the firm."], "sender": ["Enter the SenderCompID."]}


def test_a_change_keeps_the_firm_the_comp_ids_and_the_password(cast, form, omegas):
    forged = {"firm": cast.alpha.firm.pk, "sender": "ALPHA", "is_broker": "on"}
    path = f"/fix/{omegas.pk}/change/"
    answer = cast.ops.web.post(path, form | forged | {"password": "", "cancel_on_disconnect": "on"})
    assert answer["Location"] == f"/fix/{omegas.pk}/"
    row = AuditRow.objects.get(action="connection.changed")
    assert row.after == row.before | {"cancel_on_disconnect": True}
    assert Connection.objects.get().digest == omegas.digest
    assert 'id="secret"' in cast.ops.web.post(path, form).text
    assert Connection.objects.get().digest != omegas.digest


def test_only_one_routing_broker_is_switched_on(cast):
    cast.ops.web.post("/fix/new/broker/", SETTINGS | {"iso_mark": "text"})
    broker = Connection.objects.get()
    assert (broker.is_broker, broker.firm, broker.iso_mark) == (True, None, "text")
    second = cast.ops.web.post("/fix/new/broker/", SETTINGS | {"sender": "SECOND"})
    assert faults(second) == {"enabled": ["Another routing broker is enabled. Switch that one off first."]}
    cast.ops.web.post(f"/fix/{broker.pk}/change/", {"reset": "always"})
    assert Connection.objects.values_list("is_broker", "enabled").get() == (True, False)


def test_the_list_is_filtered_by_firm_and_sorted(cast, redis_server):
    alpha, omega = cast.alpha.firm, cast.omega.firm
    Connection.objects.create(firm=omega, sender="A", enabled=False)
    Connection.objects.create(firm=alpha, sender="B")
    Standing.objects.create(connection=Connection.objects.create(firm=omega, sender="C"), address="127.0.0.1")

    def senders(who, query):
        return "".join(each.sender for each in who.web.get(f"/fix/?{query}").context["rows"])

    assert [senders(cast.ops, f"sort={key}") for key in ("status", "firm", "-connection", "cancels")] == [
        *("CBA", "BAC", "CBA", "ABC")
    ]
    assert [senders(who, f"firm={omega.pk}") for who in (cast.regulator, cast.alpha)] == ["AC", "B"]
    assert "Select a valid choice" in cast.ops.web.get("/fix/?firm=0").text


def test_an_operator_connects_a_firm_without_the_admin(gateway, cast, visit):
    inspector, page = Inspector(), visit(cast.ops, f"/fix/?firm={cast.omega.firm.pk}")
    page.get_by_role("link", name="Add a connection for Omega").click()
    assert page.get_by_label("Accounts", exact=True).input_value() == "WXYZ"
    page.get_by_role("button", name="Add the connection").click()
    inspector.audit(page, "fix-form")
    page.get_by_label("SenderCompID").fill("OMEGA")
    page.get_by_role("button", name="Add the connection").click()
    password = page.inner_text("#secret")
    inspector.audit(page, "fix-password")
    assert Firm(gateway.port, "OMEGA", password).log_on()[35] == "A"
    page.get_by_role("link", name="Go to the connection").click()
    page.wait_for_url(re.compile(r"/fix/\d+/$"))
    assert (password in page.content(), page.locator("main a[href*=admin]").count()) == (False, 0)
    inspector.tour(page, **{"fix-staff": "/fix/"})
    assert inspector.faults == []
