"""Enable requests: signatures, approval, and changes to groups that exist."""

import pytest
from django.core.exceptions import ValidationError

from accounts.actors import Actor
from accounts.models import Appointment, Firm, Permit, TradingAccount
from core.errors import Conflict, Forbidden
from core.models import AuditRow
from mtp import exhibits, services, validation
from mtp.models import Request
from tests.mtp.filing import (
    FRIDAY,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    approve,
    effective,
    enable,
    group,
    groups_on,
    sign,
    status,
    steps,
    told,
)


def signers(request):
    return [signature.firm.name for signature in request.signatures.all()]


def test_a_group_that_spans_firms_needs_every_signature_and_then_approval(cast):
    request = enable(cast.alpha, "AAAA BBBB CCCC DDDD")
    assert status(request) == "awaiting_signatures"
    assert told(cast.delta) == [f"Request MTP-{request.pk} needs your signature"]
    with pytest.raises(Conflict, match="awaiting signatures"):
        services.approve(cast.ops.actor, request.pk)
    with pytest.raises(Conflict, match="already signed"):
        sign(cast.alpha, request)
    assert status(sign(cast.delta, request)) == "pending"
    assert groups_on(FRIDAY) == []
    assert status(approve(cast, request)) == "approved"
    assert (groups_on(WEDNESDAY), groups_on(FRIDAY)) == ([], ["AAAA BBBB CCCC DDDD N"])
    assert steps(request) == ["filed", "signed", "approved"]
    assert told(cast.omega) == []


def test_a_signature_keeps_the_wording_and_the_firms_name_as_they_were(cast, monkeypatch):
    request = enable(cast.alpha, "AAAA")
    wording = exhibits.WORDING["enable"]
    monkeypatch.setitem(exhibits.WORDING, "enable", ["Something else."])
    Firm.objects.filter(name="Alpha").update(name="Beta")
    signature = request.signatures.get()
    assert (signature.firm_name, signature.wording, signature.user) == ("Alpha", wording, cast.alpha.user)


def test_a_change_keeps_the_groups_id_and_needs_the_firm_that_it_drops(cast, standing):
    pk = standing("AAAA DDDD")
    request = enable(cast.alpha, group("AAAA BBBB", "O", id=pk))
    assert signers(request) == ["Alpha", "Delta"]
    assert approve(cast, request).group_ids == [pk]
    assert (groups_on(WEDNESDAY), groups_on(FRIDAY)) == (["AAAA DDDD N"], ["AAAA BBBB O"])


def test_moving_an_account_changes_its_old_group_so_that_groups_firms_sign(cast, standing):
    standing("AAAA DDDD")
    request = enable(cast.alpha, "AAAA BBBB")
    assert signers(request) == ["Alpha", "Delta"]
    approve(cast, request)
    assert groups_on(FRIDAY) == ["AAAA BBBB N", "DDDD N"]
    row = AuditRow.objects.get(action="groups.scheduled", subject=str(request))
    assert [each["accounts"] for each in row.before["groups"]] == [["AAAA", "DDDD"]]
    assert [each["accounts"] for each in row.after["groups"]] == [["AAAA", "BBBB"], ["DDDD"]]


def test_two_groups_can_swap_accounts(cast, standing):
    first, second = standing("AAAA BBBB"), standing("CCCC DDDD")
    approve(cast, enable(cast.alpha, group("AAAA DDDD", id=first), group("BBBB CCCC", id=second)))
    assert groups_on(FRIDAY) == ["AAAA DDDD N", "BBBB CCCC N"]


def test_the_id_of_a_withdrawn_group_is_never_used_again(cast):
    first = approve(cast, enable(cast.alpha, "AAAA"))
    services.withdraw(cast.alpha.actor, first.pk)
    assert approve(cast, enable(cast.alpha, "AAAA")).group_ids[0] > first.group_ids[0]


def test_the_second_of_two_requests_for_one_account_is_refused_naming_the_first(cast, set_time):
    first, second = enable(cast.alpha, "AAAA BBBB"), enable(cast.alpha, "AAAA CCCC")
    approve(cast, first)
    with pytest.raises(Conflict, match=f"while request MTP-{first.pk},"):
        approve(cast, second)
    set_time("2013-11-29T10:00")
    with pytest.raises(Conflict, match="no longer means what was signed"):
        approve(cast, second)
    assert groups_on(TUESDAY) == ["AAAA BBBB N"]


def test_a_change_filed_on_top_of_a_scheduled_one_waits_for_it(cast, set_time):
    [pk] = approve(cast, enable(cast.alpha, "AAAA BBBB")).group_ids
    second = enable(cast.alpha, group("AAAA BBBB CCCC", id=pk))
    set_time("2013-11-29T05:59")
    with pytest.raises(Conflict, match="waiting to take effect"):
        approve(cast, second)
    set_time("2013-11-29T06:00")
    assert effective(approve(cast, second)) == MONDAY


def test_withdrawing_the_first_makes_way_for_the_second(cast):
    first = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    second = enable(cast.alpha, "AAAA CCCC")
    changes_the_first = enable(cast.alpha, group("BBBB", id=first.group_ids[0]))
    services.withdraw(cast.alpha.actor, first.pk)
    with pytest.raises(Conflict, match="no longer means"):
        approve(cast, changes_the_first)
    assert approve(cast, second).before == []
    assert groups_on(FRIDAY) == ["AAAA CCCC N"]


def test_a_request_cannot_drop_a_firm_that_joined_after_it_was_signed(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    early = enable(cast.alpha, group("AAAA BBBB", "O", id=pk))
    unsigned = enable(cast.alpha, group("AAAA WXYZ", id=pk))
    approve(cast, enable(cast.alpha, group("AAAA BBBB DDDD", id=pk)))
    set_time("2013-11-29T10:00")
    with pytest.raises(Conflict, match="no longer means"):
        approve(cast, early)
    with pytest.raises(Conflict, match="no longer means"):
        sign(cast.omega, unsigned)


def test_a_firm_that_has_not_signed_declines_by_withdrawing(cast):
    request = enable(cast.alpha, "AAAA DDDD WXYZ")
    assert services.withdraw(cast.delta.actor, request.pk).reason == "A firm declined to sign it."
    assert told(cast.alpha) == [f"Request MTP-{request.pk} was withdrawn"]
    with pytest.raises(Conflict, match="it was withdrawn"):
        sign(cast.omega, request)


@pytest.mark.parametrize(("moment", "in_time"), [("05:29:59", True), ("05:30", False), ("09:00", False)])
def test_any_signer_may_withdraw_up_to_the_cut_off(cast, standing, set_time, moment, in_time):
    pk = standing("AAAA DDDD")
    request = approve(cast, enable(cast.alpha, group("AAAA BBBB", "B", id=pk)))
    set_time(f"2013-11-29T{moment}")
    answer = cast.delta.api.post(f"/api/v1/requests/{request.pk}/withdraw/")
    assert answer.status_code == (200 if in_time else 409)
    assert groups_on(FRIDAY) == (["AAAA DDDD N"] if in_time else ["AAAA BBBB B"])


@pytest.mark.parametrize("name", ["alpha", "delta"], ids=["filed", "signed"])
def test_nobody_approves_what_they_filed_or_signed(cast, name):
    firm = getattr(cast, name).firm
    Appointment.objects.create(user=cast.ops.user, firm=firm, role="principal")
    getattr(cast, name).actor = Actor(cast.ops.user, "principal", firm)
    request = sign(cast.delta, enable(cast.alpha, "AAAA DDDD"))
    with pytest.raises(Forbidden, match="another operator"):
        services.approve(cast.ops.actor, request.pk)
    assert "another operator must approve it" in cast.ops.web.get("/queue/").text
    assert status(services.approve(cast.ops2.actor, request.pk)) == "approved"


def test_a_rejection_needs_a_reason_which_the_firm_is_told(cast):
    request = enable(cast.alpha, "AAAA")
    with pytest.raises(ValidationError, match="Enter the reason"):
        services.reject(cast.ops.actor, request.pk, reason=" \n")
    services.reject(cast.ops.actor, request.pk, reason="Wrong permit.\r\nFile again.")
    assert cast.alpha.firm.notices.first().body.endswith("Wrong permit.\nFile again.")
    with pytest.raises(Conflict, match="already decided: it was rejected"):
        services.approve(cast.ops.actor, request.pk)


def test_an_identical_form_is_one_request_while_it_is_undecided(cast):
    first = enable(cast.alpha, "AAAA BBBB")
    assert enable(cast.alpha, "bbbb aaaa") == first
    services.withdraw(cast.alpha.actor, first.pk)
    assert enable(cast.alpha, "AAAA BBBB") != first


def test_an_out_of_date_request_can_be_filed_again_word_for_word(cast, set_time):
    first = enable(cast.alpha, "AAAA BBBB")
    approve(cast, enable(cast.alpha, "AAAA CCCC"))
    set_time("2013-11-29T10:00")
    assert status(approve(cast, enable(cast.alpha, "AAAA BBBB"))) == "approved"
    assert status(first) == "pending"


def test_a_key_gives_its_request_back_whatever_became_of_it(cast, set_time):
    first = approve(cast, enable(cast.alpha, "AAAA", start=FRIDAY, key="k"))
    set_time("2013-12-03T10:00")
    assert enable(cast.alpha, "AAAA", start=FRIDAY, key="k") == first
    with pytest.raises(Conflict, match="says something else"):
        enable(cast.alpha, "BBBB", key="k")
    assert enable(cast.delta, "DDDD", key="k") != first


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([], "at least one group"),
        ([group("")], "at least one account"),
        ([group("AAAA", "I")], "N, O or B"),
        ([group("AAAA ZZZZ")], "no account ZZZZ"),
        ([group("AAAA B\0B")], "Correct B?B"),
        ([group("AAAA 100%s")], "Correct 100%S"),
        ([group("AAAA"), group("DDDD")], "2nd group: Include at least one of the firm's own"),
        ([group("AAAA"), group("BBBB AAAA")], "2nd group: Take AAAA out"),
        ([group("AAAA", id=10**6)], "not one of the firm's groups"),
        ([group("AAAA", id=10**30)], "Give the id"),
        ([group("AAAA", id=7), group("BBBB", id=7)], "listed twice"),
        ([group("AAAA " * (validation.MAX_ACCOUNTS + 1))], "at most 5,000"),
    ],
)
def test_bad_groups_are_refused(cast, groups, message):
    with pytest.raises(ValidationError) as refusal:
        enable(cast.alpha, *groups)
    assert list(refusal.value.message_dict) == ["groups"]
    assert message in " ".join(refusal.value.messages)
    assert not Request.objects.exists()


@pytest.mark.parametrize("name", ["", " ", "\u200b", "a\0b", "a\nb", "a\u202eb", "\ud800", "x" * 121])
def test_a_bad_signer_is_refused(cast, name):
    with pytest.raises(ValidationError) as refusal:
        enable(cast.alpha, "AAAA", signer_name=name, signer_title=name, acknowledged=False)
    assert set(refusal.value.message_dict) == {"signer_name", "signer_title", "acknowledged"}


def test_a_name_in_any_script_is_kept(cast):
    assert (
        enable(cast.alpha, "AAAA", signer_name=" 負責人 مدیر ").signatures.get().signer_name == "負責人 مدیر"
    )


def test_a_request_that_changes_nothing_is_refused(cast, standing):
    pk = standing("AAAA BBBB")
    for same in (group("AAAA BBBB", id=pk), group("AAAA BBBB")):
        with pytest.raises(ValidationError, match="changes nothing"):
            enable(cast.alpha, same)


def test_a_firm_with_several_permits_names_one_of_its_own(cast):
    Permit.objects.create(firm=cast.alpha.firm, number="A-2")
    for number in (None, "1002"):
        with pytest.raises(ValidationError, match="1001 and A-2"):
            enable(cast.alpha, "AAAA", permit=number)
    assert enable(cast.alpha, "AAAA", permit=" a-2").permit.number == "A-2"


def test_a_request_may_have_hundreds_of_groups(cast, django_assert_max_num_queries):
    symbols = [f"A{number}" for number in range(400)]
    permit = cast.alpha.firm.permits.get()
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=symbol) for symbol in symbols)
    with django_assert_max_num_queries(110):
        approve(cast, enable(cast.alpha, *symbols))
    assert len(groups_on(FRIDAY)) == 400
