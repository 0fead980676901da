"""PDFs, paper forms, and groups as of a date."""

import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.models import AuditRow
from mtp.exhibits import WORDING
from mtp.models import Request
from tests.mtp.filing import FRIDAY, MONDAY, WEDNESDAY, approve, disable, effective, enable, group, status
from tests.mtp.pages import printed

SCAN = b"%PDF-1.4 a scan"


def test_the_pdf_holds_the_whole_record(cast):
    filed = approve(cast, enable(cast.alpha, "AAAA DDDD", group("BBBB", "O")))
    text = printed(cast.viewer, filed)
    for wanted in (
        "Exhibit 3",
        "1001",
        "Alpha AAAA Delta DDDD",
        "Cancel resting (O)",
        "Delta",
        "Compliance Officer",
        "Approved",
        "Friday 29 November 2013, 06:00 CT",
    ):
        assert wanted in text
    assert all(text.replace(" ", "").count(each.replace(" ", "")) == 1 for each in WORDING["enable"])
    assert [who.web.get(f"/requests/{filed.pk}/pdf/").status_code for who in (cast.omega, cast.nobody)] == [
        404,
        302,
    ]


def test_the_disable_pdf_lists_only_the_accounts_that_leave(cast, standing):
    standing("AAAA BBBB")
    text = printed(cast.ops, disable(cast.alpha, "AAAA"))
    assert ("Exhibit 4" in text, "AAAA" in text, "BBBB" in text) == (True, True, False)


@pytest.mark.parametrize(
    "name",
    [
        "Nguyễn Łukasz",
        "Иван Ελένη",
        "王小明",
        "さくら",
        "김민수",
        "สมชาย",
        "Արամ",
        "ኃይሌ",
        '#read("x") *a* <b>$',
    ],
)
@pytest.mark.slow
def test_a_name_prints_as_it_was_typed(cast, name):
    assert name.replace(" ", "") in printed(cast.alpha, enable(cast.alpha, "AAAA", signer_name=name)).replace(
        " ", ""
    )


@pytest.mark.parametrize("name", ["محمد", "דוד", "श्रीनिवास"])
def test_a_script_that_is_shaped_or_reordered_has_a_font(cast, name):
    text = printed(cast.alpha, enable(cast.alpha, "AAAA", signer_name=name))
    assert ("[U+" in text, name[0] in text) == (False, True)


def test_a_character_that_no_font_has_is_spelled_out(cast):
    assert "Zoë[U+E000][U+2B738][U+1E4EC]" in printed(
        cast.alpha, enable(cast.alpha, "AAAA", signer_name="Zoë\ue000\U0002b738\U0001e4ec")
    )


def on_paper(received="2013-11-26T16:00", scan=SCAN):
    return {
        "signer_name": "Paper Principal",
        "signer_title": "CCO",
        "received_at": received,
        "scan": SimpleUploadedFile("x.pdf", scan),
    }


def enter(cast, kind="enable", accounts="AAAA BBBB", who=None, **paper):
    web, url = (who or cast.ops).web, f"/requests/paper/{cast.alpha.firm.pk}/{kind}/"
    answers = {"g0-typed": accounts, "g0-default_action": "N"}
    checking = web.post(url, answers)
    if checking.status_code != 200:
        return checking
    return web.post(
        url, answers | on_paper(**paper) | {"step": "file", "seen": checking.context["proposal"].fingerprint}
    )


def test_a_paper_form_needs_a_second_operator_and_keeps_its_scan(cast):
    assert [enter(cast, who=who).status_code for who in (cast.alpha, cast.regulator, cast.ops)] == [
        403,
        403,
        302,
    ]
    filed = Request.objects.get()
    assert [
        who.api.post(f"/api/v1/requests/{filed.pk}/approve/").status_code for who in (cast.ops, cast.ops2)
    ] == [403, 200]
    answer = cast.alpha.api.get(f"/api/v1/requests/{filed.pk}/").json()
    assert (answer["origin"], answer["received_at"], answer["effective_date"]) == (
        "paper",
        "2013-11-26T16:00:00-06:00",
        FRIDAY,
    )
    scan = cast.viewer.web.get(f"/requests/{filed.pk}/scans/{filed.signatures.get().pk}/")
    assert (scan.content, scan["Content-Disposition"][:10]) == (SCAN, "attachment")
    digest = hashlib.sha256(SCAN).hexdigest()
    assert AuditRow.objects.get(action="request.filed").after["signature"]["scan_sha256"] == digest
    assert digest in printed(cast.alpha, filed)


@pytest.mark.parametrize(("entered", "day"), [("2013-11-27T05:00", WEDNESDAY), ("2013-11-27T05:30", FRIDAY)])
def test_the_time_of_receipt_counts_but_never_reaches_into_a_day_past_its_cut_off(
    cast, standing, set_time, entered, day
):
    standing("AAAA BBBB")
    set_time(entered)
    enter(cast, "disable")
    assert effective(Request.objects.first()) == day


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"received": "2013-11-27T10:01"}, "not later than now"),
        ({"scan": b"<script>"}, "must be a PDF"),
        ({"scan": SCAN + bytes(10 * 2**20)}, "10 MB"),
    ],
)
def test_a_bad_paper_entry_is_explained(cast, fault, message):
    assert message in enter(cast, **fault).text
    assert not Request.objects.exists()


def test_another_firms_paper_signature_is_recorded_and_its_scan_kept_from_the_filer(cast):
    filed = enable(cast.alpha, "AAAA DDDD")
    url = f"/requests/{filed.pk}/paper-signature/"
    assert cast.delta.web.post(url, on_paper() | {"firm": cast.delta.firm.pk}).status_code == 403
    cast.ops.web.post(url, on_paper() | {"firm": cast.delta.firm.pk})
    assert (status(filed), filed.received_at) == ("pending", filed.filed_at)
    assert cast.ops.web.post(f"/requests/{filed.pk}/approve/").status_code == 403
    scan = f"/requests/{filed.pk}/scans/{filed.signatures.last().pk}/"
    assert [who.web.get(scan).status_code for who in (cast.alpha, cast.delta, cast.regulator)] == [
        404,
        200,
        200,
    ]


def test_a_group_and_an_account_are_seen_as_of_any_date(cast, standing):
    group_id = standing("AAAA BBBB")
    disable(cast.alpha, "BBBB")

    def members(path, name, on):
        shown = cast.viewer.web.get(path, {"on": on}).context[name]
        return shown and shown.accounts

    days = ("2013-11-25", WEDNESDAY, MONDAY)
    assert [members(f"/groups/{group_id}/", "present", day) for day in days] == [
        None,
        ["AAAA", "BBBB"],
        ["AAAA"],
    ]
    assert [members("/trading-accounts/bbbb/", "group", day) for day in days] == [
        None,
        ["AAAA", "BBBB"],
        None,
    ]
    assert "Thu 28 Nov 2013" in cast.viewer.web.get("/trading-accounts/BBBB/").text
    assert cast.delta.web.get("/trading-accounts/BBBB/").status_code == 404
