"""Who owns another firm's account is told only once a request is filed, which leaves an audit row."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts import services as accounts
from core.models import AuditRow
from mtp.models import Request
from tests.mtp.filing import SIGNED, approve, enable
from tests.mtp.pages import DISABLE, ENABLE, signed, words


def form(*groups):
    return {
        f"g{n}-{name}": value
        for n, symbols in enumerate(groups)
        for name, value in (("typed", symbols), ("default_action", "N"))
    }


def owners_in(answer):
    return [name for name in ("Delta", "Omega") if name in answer.text]


def test_the_check_page_names_no_owner_and_the_filed_request_does(cast):
    approve(cast, enable(cast.delta, "DDDD"))
    check = cast.alpha.web.post(ENABLE, form("AAAA DDDD WXYZ"))
    assert owners_in(check) == []
    assert "Other firms DDDD WXYZ" in words(check).replace("DDDDWXYZ", "DDDD WXYZ")
    assert "Each firm that owns DDDD and WXYZ" in words(check)
    cast.alpha.web.post(ENABLE, signed(check))
    filed = Request.objects.get(firm=cast.alpha.firm)
    assert owners_in(cast.alpha.web.get(filed.get_absolute_url())) == ["Delta", "Omega"]
    assert AuditRow.objects.get(action="request.filed", subject=str(filed)).user_id == cast.alpha.user.pk


def test_a_firm_that_shares_a_group_already_is_named(cast):
    approve(cast, enable(cast.alpha, "AAAA DDDD"))
    assert owners_in(cast.alpha.web.post(ENABLE, form("BBBB DDDD WXYZ"))) == ["Delta"]


def test_an_operator_who_enters_a_paper_form_sees_the_owners(cast):
    path = reverse("mtp:paper", args=[cast.alpha.firm.pk, "enable"])
    assert owners_in(cast.ops.web.post(path, form("AAAA DDDD WXYZ"))) == ["Delta", "Omega"]


@pytest.mark.parametrize("closed", [False, True])
def test_nothing_else_that_files_nothing_names_an_owner(cast, closed):
    if closed:
        accounts.close_account(cast.ops.actor, "DDDD", reason="Asked")
    web, api = cast.alpha.web, cast.alpha.api
    sheet = SimpleUploadedFile("a.csv", b"Group,Account,Default action\n1,AAAA DDDD,N")
    meeting = {"incoming": {"account": "AAAA"}, "resting": {"account": "DDDD"}}
    foreign = [{"accounts": ["DDDD"], "default_action": "N"}]
    answers = [
        web.post(ENABLE, form("DDDD")),
        web.post(ENABLE, form("AAAA DDDD") | {"step": "file"}),
        web.post(ENABLE, form("AAAA DDDD") | {"step": "file", "seen": "stale", **SIGNED}),
        web.post(DISABLE, form("DDDD")),
        web.post(reverse("mtp:enable_from_file"), {"file": sheet}),
        web.get(reverse("market:mtp_check"), {"on": "2013-11-27", "incoming": "AAAA", "resting": "DDDD"}),
        web.get("/trading-accounts/DDDD/"),
        web.get("/trading-accounts/?q=DDDD"),
        web.get("/groups/?account=DDDD"),
        api.post("/api/v1/requests/", {"kind": "enable", "groups": foreign, **SIGNED}),
        api.post("/api/v1/requests/", {"kind": "disable", "accounts": ["DDDD"], **SIGNED}),
        api.post("/api/v1/mtp-check/", meeting),
        api.get("/api/v1/accounts/DDDD/"),
        api.get("/api/v1/accounts/DDDD/group/"),
    ]
    assert [owners_in(answer) for answer in answers] == [[]] * len(answers)
    assert not Request.objects.exists()
