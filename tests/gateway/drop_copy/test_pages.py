"""Setting up a drop copy, and who may see it."""

import pytest

from core.models import AuditRow
from gateway.models import Connection
from tests.browsing import Inspector
from tests.gateway.support import add_drop_copy

ADD = "/fix/new/drop-copy/"


@pytest.fixture
def form(cast):
    settings = {"sender": "COPY", "target": "CHX", "reset": "never", "enabled": "on", "password": "new"}
    return settings | {"firm": cast.alpha.firm.pk, "all_accounts": "on"}


def test_only_trading_operations_adds_one_and_only_its_firm_and_staff_see_it(cast, form):
    people = (cast.nobody, cast.alpha, cast.omega, cast.regulator, cast.ops)
    for method in ("get", "post"):
        assert [getattr(who.web, method)(ADD, form).status_code for who in people] == [
            302,
            403,
            403,
            403,
            200,
        ]
    page = f"/fix/{Connection.objects.get(is_drop_copy=True).pk}/"
    assert [who.web.get(page).status_code for who in people] == [302, 200, 404, 200, 200]
    assert [who.web.post(f"{page}change/", form).status_code for who in people[:4]] == [302, 403, 404, 403]
    assert ["COPY to CHX" in who.web.get("/fix/").text for who in people[1:]] == [True, False, True, True]


def test_changes_are_audited_and_its_kind_is_fixed(cast, form):
    cast.ops.web.post(ADD, form)
    made = Connection.objects.get()
    some = form | {"all_accounts": "", "accounts": "bbbb", "password": "", "cancel_on_disconnect": "on"}
    cast.ops.web.post(f"/fix/{made.pk}/change/", some)
    cast.ops.web.post(f"/admin/gateway/connection/{made.pk}/change/", some | {"cancel_on_disconnect": ""})
    rows = AuditRow.objects.filter(action__startswith="connection.").order_by("pk")
    names = ("is_drop_copy", "all_accounts", "accounts", "cancel_on_disconnect")
    assert [tuple(row.after[name] for name in names) for row in rows] == [
        (True, True, "", False),
        *[(True, False, "BBBB", False)] * 2,
    ]
    assert {row.firms.get().firm_id for row in rows} == {cast.alpha.firm.pk}


@pytest.mark.parametrize(
    ("path", "changes", "fault"),
    [
        (ADD, {"all_accounts": ""}, "or choose"),
        (ADD, {"accounts": "AAAA"}, "Leave this empty"),
        (ADD, {"all_accounts": "", "accounts": "WXYZ"}, "The firm has no account WXYZ"),
        (ADD, {"firm": ""}, "Choose the firm"),
        ("/admin/gateway/connection/add/", {}, "Only a drop copy"),
        ("/admin/gateway/connection/add/", {"is_drop_copy": "on", "cancel_on_disconnect": "on"}, "no orders"),
        (
            "/admin/gateway/connection/add/",
            {"is_drop_copy": "on", "is_broker": "on"},
            "cannot be a drop copy",
        ),
    ],
)
def test_settings_that_make_no_sense_are_refused(cast, form, path, changes, fault):
    assert fault in cast.ops.web.post(path, form | changes).text
    assert not Connection.objects.exists()


def test_an_operator_adds_one_in_a_browser(cast, connection, visit):
    add_drop_copy(cast.alpha.firm, "DESK", "AAAA")
    inspector, page = Inspector(), visit(cast.ops, f"/fix/?firm={cast.alpha.firm.pk}")
    page.get_by_role("link", name="Add a drop copy").click()
    page.get_by_label("SenderCompID").fill("COPY")
    inspector.audit(page, "drop-copy-form")
    page.get_by_role("button", name="Add the drop copy").click()
    page.get_by_role("link", name="Go to the connection").click()
    page.get_by_text("All the firm's, later ones too").wait_for()
    inspector.audit(page, "drop-copy")
    inspector.tour(page, **{"drop-copy-list": "/fix/"})
    assert inspector.faults == []
