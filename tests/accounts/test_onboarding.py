"""Onboarding a firm: all or nothing, once only, and under the same rules as the separate forms."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test import Client
from django.utils import timezone

from accounts import invitations, onboarding, sweeps
from accounts.forms import AccountsForm
from accounts.models import Firm, FirmDraft, Invitation, Permit, TradingAccount
from core import audit
from core.errors import Conflict, Forbidden
from core.models import AuditRow, Mail
from mtp import services as mtp
from tests.accounts.steps import accept, answered, checked, confirm, signed_in
from tests.cast import PASSWORD, link_in, make_firm
from tests.mtp.filing import enable


def counts():
    return [model.objects.count() for model in (Firm, Permit, TradingAccount, Invitation, AuditRow, Mail)]


def test_the_flow_makes_a_firm_and_audits_each_part(cast):
    web, before = cast.ops.web, counts()
    base = answered(web)
    assert counts() == before
    receipt = web.post(*checked(web, base), follow=True)

    firm = Firm.objects.get(name="Kappa Trading")
    assert firm.contact_lines == ["Compliance desk", "312 555 0100 x2"]
    accounts = TradingAccount.objects.filter(permit__firm=firm, permit__number="K-2001")
    assert dict(accounts.values_list("symbol", "description")) == {
        "KAP1": "Market making",
        "KAP2": "",
        "KAP3": "",
    }
    rows = AuditRow.objects.filter(firms__firm_id=firm.pk, user_id=cast.ops.user.pk).order_by("pk")
    assert [row.action for row in rows] == [
        "firm.added",
        "permit.added",
        *["tradingaccount.added"] * 3,
        "invitation.sent",
    ]
    assert audit.verify()[0] == 6
    assert "Kappa Trading is set up" in receipt.text
    assert "you cannot approve what they sign" in receipt.text


def test_whoever_onboards_cannot_approve_for_the_principal_until_a_colleague_confirms(cast):
    cast.ops.web.post(*checked(cast.ops.web, answered(cast.ops.web)))
    principal = accept(link_in(Mail.objects.get(to="kappa@example.com")), "kappa")
    request = enable(principal, "KAP1 KAP2")
    with pytest.raises(Forbidden, match="You had a part in setting up"):
        mtp.approve(cast.ops.actor, request.pk)
    confirm(cast.ops2, principal)
    assert mtp.approve(cast.ops.actor, request.pk).effective_date


def test_sending_it_again_or_going_back_changes_nothing(cast):
    web = cast.ops.web
    button = checked(web, base := answered(web))
    assert web.post(*button).url == f"{base}done/"
    made = counts()
    assert web.post(*button).url == web.get(f"{base}accounts/").url == f"{base}done/"
    late = web.post(f"{base}permit/", {"number": "OTHER"}, follow=True)
    assert ("already set up" in late.text, "K-2001" in late.text, counts()) == (True, True, made)


@pytest.mark.postgresql
def test_two_clicks_at_once_make_one_firm(transactional_db, cast):
    button, together = checked(cast.ops.web, base := answered(cast.ops.web)), Barrier(4)

    def click(_):
        web = Client()
        web.cookies.update(cast.ops.web.cookies)
        together.wait()
        try:
            return web.post(*button).url
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(click, range(4))) == {f"{base}done/"}
    assert (Invitation.objects.count(), Mail.objects.count(), audit.verify()[0]) == (1, 1, 6)


def test_a_failure_at_the_last_part_leaves_nothing_but_the_answers(cast, monkeypatch):
    web, before = cast.ops.web, counts()
    button = checked(web, answered(web))
    monkeypatch.setattr(invitations, "MAX_OPEN_PER_FIRM", 0)
    refused = web.post(*button, follow=True)
    assert ("Nothing was set up." in refused.text, "KAP3" in refused.text, counts()) == (True, True, before)


def test_a_symbol_that_was_taken_meanwhile_leads_back_to_its_question(cast):
    web = cast.ops.web
    button = checked(web, base := answered(web))
    make_firm("Other", "9", "KAP2")
    page = web.post(*button, follow=True)
    assert page.request["PATH_INFO"] == f"{base}accounts/"
    assert "KAP2 is already an account of Other" in page.text
    assert "kap1: Market making" in page.text
    assert web.post(f"{base}accounts/", {"accounts": "KAP1"}).url == f"{base}check/"


def test_accounts_may_be_pasted_from_a_document(cast):
    form = AccountsForm({"accounts": "•\t“KAP1”: Market making\n2. \u200eKAP2\u200f, \u2018KAP3\u2019"})
    assert form.is_valid()
    assert form.cleaned_data["accounts"] == {"KAP1": "Market making", "KAP2": "", "KAP3": ""}


def test_answers_that_changed_in_another_window_are_checked_again(cast):
    web = cast.ops.web
    button = checked(web, base := answered(web))
    stale = FirmDraft.objects.get()
    web.post(f"{base}principal/", {"email": "someone@example.com"})
    assert "changed in another window" in web.post(*button, follow=True).text
    with pytest.raises(Conflict):
        onboarding.finish(cast.ops.actor, stale)
    assert not Invitation.objects.exists()


@pytest.mark.parametrize(
    ("step", "field", "typed", "error"),
    [
        ("firm", "name", "ALPHA", "There is already a firm named Alpha."),
        ("firm", "name", " ", "Enter the firm's name."),
        ("firm", "name", "A\u202eB", "Remove the control characters."),
        ("firm", "name", "A\0B", "Remove the control characters."),
        pytest.param("firm", "name", "A" + " " * 5000 + "B" * 5000, "at most 120 characters", id="long"),
        ("firm", "contact_phone", "soon", "Enter a telephone number"),
        ("permit", "number", "1002", "Permit 1002 belongs to Delta."),
        ("permit", "number", "1 2", "Use capital letters, digits and hyphens."),
        ("accounts", "accounts", " ,\n", "Enter at least one account's symbol."),
        ("principal", "email", "<b>", "Enter a valid email address."),
    ],
)
def test_a_fault_is_named_on_a_page_that_can_be_reloaded(cast, step, field, typed, error):
    base = answered(cast.ops.web, **{step: {field: typed}})
    page = cast.ops.web.get(f"{base}check/", follow=True)
    assert page.request["PATH_INFO"] == f"{base}{step}/"
    assert error in page.context["form"].errors[field][0]
    assert page.context["form"][field].value()[:100] == typed[:100]


@pytest.mark.parametrize(
    ("typed", "accounts"),
    [
        ("k1, k2;k3,\n\n K4 ", {"K1": "", "K2": "", "K3": "", "K4": ""}),
        ("K1\tDesk one, east\r\nk2 : A: b\nK3\t", {"K1": "Desk one, east", "K2": "A: b", "K3": ""}),
    ],
)
def test_accounts_are_forgiven_case_and_separators(db, typed, accounts):
    form = AccountsForm({"accounts": typed})
    assert (form.errors, form.cleaned_data["accounts"]) == ({}, accounts)


def test_a_description_in_small_letters_is_not_taken_for_symbols(db):
    assert "put a colon" in AccountsForm({"accounts": "k1 client flow"}).errors["accounts"][0]


def test_every_fault_in_the_accounts_is_named_at_once(cast):
    lines = ["K1 Main desk", "K-2", "K3 K4: Both", "K5", "k5", "aaaa", f"K6: {'x' * 121}", "ß", ": Nothing"]
    assert AccountsForm({"accounts": "\n".join(lines)}).errors["accounts"] == [
        "Line 1: put a colon before a description, or commas between symbols.",
        "Line 2: “K-2” is not a symbol. Use 1 to 12 letters or digits.",
        "Line 3: put one symbol before a description.",
        "Line 5: K5 is listed twice.",
        "Line 7: a description has at most 120 characters.",
        "Line 8: “ß” is not a symbol. Use 1 to 12 letters or digits.",
        "Line 9: put one symbol before a description.",
        "AAAA is already an account of Alpha. Choose another.",
    ]


def test_the_form_and_the_service_take_a_hundred_accounts(cast):
    symbols = [f"K{n}" for n in range(101)]
    assert AccountsForm({"accounts": " ".join(symbols[:100])}).is_valid()
    assert "There are 101 accounts" in AccountsForm({"accounts": " ".join(symbols)}).errors["accounts"][0]
    with pytest.raises(ValidationError, match="1 to 100"):
        onboarding.onboard(
            cast.ops.actor,
            details={"name": "K"},
            permit_number="9",
            accounts=dict.fromkeys(symbols, ""),
            principal_email="k@example.com",
        )


def test_a_stale_sign_in_is_asked_for_the_password_and_then_carries_on(cast, settings):
    settings.STRICT_SIGN_IN = True
    web = signed_in(cast.ops, minutes_ago=16)
    asked = web.post(*checked(web, base := answered(web)))
    assert ("reauthenticate" in asked.url, Invitation.objects.exists()) == (True, False)
    assert web.post(asked.url, {"password": PASSWORD}).url == f"{base}done/"
    assert Invitation.objects.get().firm.name == "Kappa Trading"


def test_a_draft_is_its_operators_alone(cast):
    base = answered(cast.ops.web)
    for person, status in ((cast.ops2, 404), (cast.regulator, 403), (cast.alpha, 403), (cast.nobody, 302)):
        for step in ("firm", "check", "done"):
            assert person.web.get(f"{base}{step}/").status_code == status
            assert person.web.post(f"{base}{step}/", {"name": "Changed"}).status_code == status
        person.web.post(f"{base}discard/")
    assert "Kappa" not in cast.ops2.web.get("/firms/new/").text
    assert "Kappa" in cast.ops.web.get("/firms/new/").text


def test_a_draft_lasts_until_it_is_discarded_or_thirty_days_old(cast):
    discarded, old, kept = (answered(cast.ops.web) for _ in range(3))
    cast.ops.web.post(f"{discarded}discard/")
    for base, days in ((old, 31), (kept, 29)):
        FirmDraft.objects.filter(key=base.split("/")[-2]).update(saved_at=timezone.now() - timedelta(days))
    sweeps.sweep()
    assert [f"/firms/new/{draft.key}/" for draft in FirmDraft.objects.all()] == [kept]
