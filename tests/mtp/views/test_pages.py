"""Filling in, checking and signing the request forms."""

import re

import pytest

from accounts.models import Permit, TradingAccount
from mtp import services, staging
from mtp.forms import filing
from mtp.models import Request
from tests.mtp.filing import FRIDAY, MONDAY, SIGNED, approve, disable, enable, group, groups_on, status, steps
from tests.mtp.pages import DISABLE, ENABLE, signed, words

ANSWERS = {"g0-own": ["AAAA", "BBBB"], "g0-typed": "", "g0-default_action": "N"}


def test_pressing_submit_twice_files_one_request(cast, standing):
    standing("AAAA BBBB")
    check = cast.alpha.web.post(DISABLE, {"g0-own": "BBBB"})
    assert "It takes effect on Friday 29 November 2013, 06:00 CT" in words(check)
    first = cast.alpha.web.post(DISABLE, signed(check), follow=True)
    request = Request.objects.get(kind="disable")
    assert f"Your reference is MTP-{request.pk}" in words(first)
    approve(cast, request)
    assert cast.alpha.web.post(DISABLE, signed(check)).url == f"/requests/{request.pk}/receipt/"
    assert Request.objects.filter(kind="disable").count() == 1


def test_errors_are_in_the_summary_and_beside_the_field_and_nothing_typed_is_lost(cast):
    second = {"g1-own": "CCCC", "g1-typed": "dddd;zzzz", "g1-default_action": "B", "start_date": "2013-01-01"}
    answer = cast.alpha.web.post(ENABLE, ANSWERS | second)
    assert set(answer.context["form"].errors) == {"g1-typed", "start_date"}
    assert answer.text.count("2nd group: The exchange has no account ZZZZ.") == 2
    for kept in ('"g0-own" value="BBBB" checked', 'value="B" checked', "dddd;zzzz", 'value="2013-01-01"'):
        assert kept in answer.text
    for target in re.findall(r'href="#(id_[^"]+)"', answer.text):
        assert f'id="{target}"' in answer.text


def test_groups_are_added_and_removed_with_no_error_and_no_loss(cast, standing):
    pk = standing("CCCC DDDD")

    def entries(**more):
        form = cast.alpha.web.post(ENABLE, ANSWERS | more).context["form"]
        assert not form.errors
        return [(each.id, each.own) for each in form.entries]

    first = ("", ["AAAA", "BBBB"])
    assert entries(step="add") == [first, ("", [])]
    assert entries(step="add-existing", existing=pk) == [first, (str(pk), ["CCCC", "DDDD"])]
    assert entries(step="remove-0", **{"g1-own": "CCCC", "g1-typed": ""}) == [("", ["CCCC"])]
    assert entries(step="remove-0") == [("", [])]


def test_an_unsigned_form_returns_to_check_your_answers(cast):
    check = cast.alpha.web.post(ENABLE, ANSWERS)
    again = cast.alpha.web.post(ENABLE, signed(check) | {"acknowledged": "", "signer_title": ""})
    assert set(again.context["form"].errors) == {"acknowledged", "signer_title"}
    assert not Request.objects.exists()
    assert cast.alpha.web.post(ENABLE, signed(again)).status_code == 302


@pytest.mark.parametrize("what", ["groups", "date", "wording"])
def test_nothing_is_filed_if_what_was_shown_changed_before_signing(cast, set_time, monkeypatch, what):
    check = cast.alpha.web.post(ENABLE, ANSWERS)
    if what == "groups":
        approve(cast, enable(cast.delta, "AAAA DDDD"))
    elif what == "wording":
        monkeypatch.setattr("mtp.exhibits.WORDING_VERSION", 1)
    else:
        set_time("2013-11-29T00:01")
    again = cast.alpha.web.post(ENABLE, signed(check))
    assert "changed while you were checking" in words(again)
    assert not Request.objects.filter(firm=cast.alpha.firm).exists()
    assert cast.alpha.web.post(ENABLE, signed(again)).status_code == 302


def test_check_your_answers_warns_of_what_a_disable_request_withdraws(cast):
    joining = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    assert f"joining {joining.group_ids[0]}" in words(cast.alpha.web.get(DISABLE))
    check = cast.alpha.web.post(DISABLE, {"g0-typed": "bbbb"})
    assert (
        f"Filing this withdraws another request, for good, and the signers are told: MTP-{joining.pk}"
        in words(check)
    )
    assert status(joining) == "approved"


def test_a_firm_with_several_permits_chooses_one(cast):
    Permit.objects.create(firm=cast.alpha.firm, number="2001")
    assert list(cast.alpha.web.post(ENABLE, ANSWERS).context["form"].errors) == ["permit"]
    cast.alpha.web.post(ENABLE, signed(cast.alpha.web.post(ENABLE, ANSWERS | {"permit": "2001"})))
    assert Request.objects.get().permit.number == "2001"


def test_with_too_many_tick_boxes_the_accounts_are_typed_instead(cast, monkeypatch):
    monkeypatch.setattr(filing, "MAX_TICK_BOXES", 5)
    answer = cast.alpha.web.post(ENABLE, ANSWERS | {"step": "add"})
    assert 'type="checkbox"' not in answer.text
    assert "AAAA BBBB</textarea>" in answer.text


@pytest.mark.parametrize(
    "odd",
    [
        {"g0-own": "A\0"},
        {"g0-id": "x"},
        {"g0-id": "9" * 19},
        {"g0-default_action": "I"},
        {"g0-typed": "A" * 10**5},
    ],
)
def test_a_form_that_no_page_would_send_gets_an_error(cast, odd):
    assert "There is a problem" in cast.alpha.web.post(ENABLE, ANSWERS | odd).text


def test_the_queue_is_in_order_of_deadline(cast, standing):
    standing("AAAA BBBB")
    later = enable(cast.omega, "WXYZ", start="2013-12-10")
    soon = enable(cast.delta, "DDDD")
    leaving = disable(cast.alpha, "BBBB")
    held_up = enable(cast.alpha, group("AAAA", "O"))
    also_soon = enable(cast.alpha, "CCCC")
    enable(cast.delta, "DDDD WXYZ")
    shown = cast.ops.web.get("/queue/").context["rows"]
    assert [(each.request, each.expected_date.isoformat(), each.may_approve) for each in shown] == [
        (leaving, FRIDAY, True),
        (soon, FRIDAY, True),
        (also_soon, FRIDAY, True),
        (held_up, MONDAY, False),
        (later, "2013-12-10", True),
    ]
    assert "/reject/" not in cast.regulator.web.get("/queue/").text


def test_the_operator_sees_what_an_out_of_date_request_would_really_change(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    enable(cast.alpha, group("AAAA BBBB", "O", id=pk))
    approve(cast, enable(cast.alpha, group("AAAA BBBB DDDD", id=pk)))
    set_time("2013-11-29T10:00")
    queue = cast.ops.web.get("/queue/")
    now, as_signed = words(queue).split("What was signed")
    assert "DDDD leaves" in now and "DDDD" not in as_signed
    assert "<button>Approve" not in queue.text


def test_an_old_page_submitted_after_the_change_went_live_changes_nothing(cast, set_time):
    request = enable(cast.alpha, "AAAA BBBB")
    path = request.get_absolute_url()
    assert "takes effect on Friday 29 November" in words(cast.ops.web.post(f"{path}approve/", follow=True))
    set_time("2013-12-02T10:00")
    assert "already decided" in words(cast.ops.web.post(f"{path}approve/", follow=True))
    assert "already decided" in words(cast.ops.web.post(f"{path}reject/", {"reason": "Late."}))
    assert "could be withdrawn until" in words(cast.alpha.web.post(f"{path}withdraw/", follow=True))
    assert (steps(request), groups_on(MONDAY)) == (["filed", "approved"], ["AAAA BBBB N"])


def test_the_timeline_has_each_step_with_its_time(cast, set_time):
    request = enable(cast.alpha, "AAAA DDDD")
    set_time("2013-11-27T11:00")
    cast.delta.web.post(f"/requests/{request.pk}/sign/", SIGNED)
    set_time("2013-11-27T12:00")
    approved = approve(cast, request)
    set_time("2013-11-27T12:01")
    staging.record_staged(day=approved.effective_date, version=2)
    set_time("2013-11-29T06:00")
    staging.record_live(day=approved.effective_date, version=2)
    timeline = cast.viewer.web.get(request.get_absolute_url()).context["timeline"]
    assert [(step.title, f"{step.at:%d %H:%M} UTC") for step in timeline] == [
        ("Filed", "27 16:00 UTC"),
        ("Signed for Alpha", "27 16:00 UTC"),
        ("Signed for Delta", "27 17:00 UTC"),
        ("Approved", "27 18:00 UTC"),
        ("Staged in the engine", "27 18:01 UTC"),
        ("Live", "29 12:00 UTC"),
    ]


def test_home_shows_groups_what_is_scheduled_and_what_waits_for_a_signature(cast, standing):
    standing("AAAA BBBB")
    leaving, to_sign = disable(cast.alpha, "BBBB"), enable(cast.delta, "CCCC DDDD")
    under_way = enable(cast.alpha, "CCCC")
    home = cast.viewer.web.get("/home/").context
    assert [(row.shown.accounts, row.changes_later) for row in home["rows"]] == [(["AAAA", "BBBB"], True)]
    for name, request in {"scheduled": leaving, "to_sign": to_sign, "under_way": under_way}.items():
        assert [each.request for each in home[name]] == [request]
    assert home["coverage"].first_uncovered == ["CCCC"]


def test_a_groups_page_shows_each_period(cast, standing):
    pk = standing("AAAA BBBB")
    disable(cast.alpha, "BBBB")
    disable(cast.alpha, "AAAA", start="2013-12-03")
    history = cast.alpha.web.get(f"/groups/{pk}/").context["history"]
    assert [
        (str(period.from_day), str(period.last_day), shown.accounts) for period, shown, *_ in history
    ] == [
        (FRIDAY, MONDAY, ["AAAA"]),
        ("2013-11-26", "2013-11-28", ["AAAA", "BBBB"]),
    ]


def test_bad_filters_are_explained(cast):
    for path in ("/groups/?on=soon", "/groups/?on=9999-12-31", "/groups/?firm=%00", "/requests/?status=done"):
        assert "There is a problem" in cast.ops.web.get(path).text


def test_markup_stays_text_and_no_page_has_inline_script_or_style(cast):
    markup = "<script>x</script>"
    TradingAccount.objects.update(description=markup)
    request = enable(cast.alpha, "AAAA", signer_name=markup, signer_title=markup)
    pages = [cast.ops.web.get("/queue/"), cast.alpha.web.post(ENABLE, {"g0-typed": markup, "g0-id": markup})]
    services.reject(cast.ops.actor, request.pk, reason=markup)
    pages += [cast.alpha.web.get(path) for path in (request.get_absolute_url(), "/notices/")]
    for page in pages:
        assert "&lt;script&gt;" in page.text
        assert not re.search(r"<script>|<style| style=| on[a-z]+=", page.text, re.IGNORECASE)


def test_the_form_and_the_statements_say_where_mtp_does_not_apply(cast):
    for page in (cast.alpha.web.get(ENABLE), cast.alpha.web.post(ENABLE, ANSWERS)):
        assert "MTP does not apply in SNAP auctions or to cross orders" in words(page)


def test_check_your_answers_names_an_account_that_loses_mtp(cast, standing):
    form = ANSWERS | {"g0-id": standing("AAAA BBBB"), "g0-own": "AAAA"}
    assert "BBBB leaves and loses MTP" in words(cast.alpha.web.post(ENABLE, form))
