"""The admin: who reads and changes reference data, and what is audited."""

import pytest

from accounts import notices
from accounts.models import Appointment, Firm, Permit, TradingAccount, User
from core.admin import site
from core.models import AuditRow
from gateway.models import Connection

LISTS = [
    "accounts/firm",
    "accounts/permit",
    "accounts/tradingaccount",
    "accounts/user",
    "accounts/appointment",
]


@pytest.mark.parametrize("path", [*LISTS, "market/security"])
def test_staff_read_reference_data_and_nobody_else_does(cast, path):
    url = f"/admin/{path}/?q=a"
    assert cast.ops.web.get(url).status_code == cast.regulator.web.get(url).status_code == 200
    assert cast.alpha.web.get(url, follow=True).status_code == 403
    assert cast.nobody.web.get(url, follow=True).request["PATH_INFO"] == "/accounts/login/"
    assert cast.regulator.web.get(f"/admin/{path}/add/").status_code == 403


def test_every_row_opens_for_both_staff_roles(cast):
    cast.ops.web.post("/admin/market/security/add/", {"symbol": "XYZ", "name": "XYZ", "round_lot": 100})
    cast.ops.web.post("/admin/bulletins/reportdue/add/", {"name": "Annual audit", "due_on": "2014-03-03"})
    Connection.objects.create(firm=cast.alpha.firm, sender="ALPHA", accounts="AAAA")
    for model in site._registry:
        url = f"/admin/{model._meta.app_label}/{model._meta.model_name}/{model.objects.first().pk}/change/"
        assert cast.ops.web.get(url).status_code == cast.regulator.web.get(url).status_code == 200


def test_operations_sets_up_a_firm_and_each_step_is_audited(cast, client):
    post = cast.ops.web.post
    post("/admin/accounts/firm/add/", {"name": "Kappa"})
    firm = Firm.objects.get(name="Kappa")
    post("/admin/accounts/permit/add/", {"firm": firm.pk, "number": "2001"})
    post(
        "/admin/accounts/tradingaccount/add/", {"permit": Permit.objects.get(firm=firm).pk, "symbol": "KAP1"}
    )
    password = "a long enough secret"
    post("/admin/accounts/user/add/", {"username": "kappa", "is_active": "on", "new_password": password})
    user = User.objects.get(username="kappa")
    post("/admin/accounts/appointment/add/", {"user": user.pk, "firm": firm.pk, "role": "trader"})

    client.post("/accounts/login/", {"login": "kappa", "password": password})
    assert "KAP1" in client.get("/ticket/").text
    post(f"/admin/accounts/appointment/{Appointment.objects.get(user=user).pk}/delete/", {"post": "yes"})
    assert client.get("/ticket/").url.startswith("/accounts/login/")
    assert [row.action for row in AuditRow.objects.order_by("id")] == [
        *("firm.added", "permit.added", "tradingaccount.added", "user.added"),
        *("appointment.added", "appointment.removed"),
    ]
    assert user.password not in str(list(AuditRow.objects.values()))


def test_an_account_keeps_its_symbol_and_its_firm(cast):
    account = TradingAccount.objects.get(symbol="AAAA")
    change = {"symbol": "ZZZZ", "permit": cast.delta.firm.permits.get().pk, "description": "Options desk"}
    cast.ops.web.post(f"/admin/accounts/tradingaccount/{account.pk}/change/", change)
    account.refresh_from_db()
    assert (account.symbol, account.permit.firm, account.description) == (
        "AAAA",
        cast.alpha.firm,
        "Options desk",
    )
    row = AuditRow.objects.get()
    assert (row.before["description"], row.after["description"]) == ("", "Options desk")


def test_a_firm_reads_only_its_own_notices(cast):
    notices.tell([cast.alpha.firm.pk], subject="<b>Moved</b>", body="To Friday.")
    assert "&lt;b&gt;Moved" in cast.viewer.web.get("/notices/").text
    assert "Moved" not in cast.delta.web.get("/notices/").text
    assert [who.web.get("/notices/").status_code for who in (cast.ops, cast.nobody)] == [403, 302]
