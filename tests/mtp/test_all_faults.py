"""A form with several faults is told of them all at once: on the pages, on paper and by REST."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Permit, TradingAccount
from core import clock
from tests.mtp.filing import SIGNED, group
from tests.mtp.pages import DISABLE, ENABLE, carried, words

REQUESTS = "/api/v1/requests/"
UNKNOWN = "The exchange has no account ZZZZ."


@pytest.mark.parametrize("on_paper", [False, True])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"g0-default_action": ""}, "Choose a default action"),
        ({"g0-default_action": "I"}, "Select a valid choice"),
        ({"start_date": "2013-02-30"}, "Enter a real start date"),
        ({"start_date": "2013-01-02", "g0-default_action": ""}, "That date has passed"),
        ({"g0-typed": "ZZZZ A?A"}, "Correct A?A"),
        ({"g0-typed": "ZZZZ CCCC"}, "A closed account"),
        ({"g0-own": [], "g0-typed": "ZZZZ DDDD"}, "one of the firm's own"),
        ({"g1-typed": "AAAA", "g1-default_action": "N"}, "2nd group: Take AAAA out"),
        ({"g1-typed": ""}, "2nd group: Choose at least one account"),
        ({"permit": ""}, "Choose the trading permit"),
        ({"permit": "2001", "g0-default_action": ""}, "Permit 2001 is suspended"),
    ],
)
def test_an_unknown_account_comes_with_the_other_fault(cast, on_paper, fault, message):
    Permit.objects.create(firm=cast.alpha.firm, number="2001", suspended_at=clock.now())
    TradingAccount.objects.filter(symbol="CCCC").update(closed_at=clock.now())
    who, path = (
        (cast.ops, f"/requests/paper/{cast.alpha.firm.pk}/enable/") if on_paper else (cast.alpha, ENABLE)
    )
    form = {"permit": "1001", "g0-own": "AAAA", "g0-typed": "ZZZZ", "g0-default_action": "N"}
    said = words(who.web.post(path, form | fault))
    assert (UNKNOWN in said, message in said) == (True, True)


def test_the_disable_form_names_every_fault_and_nothing_of_another_firms_groups(cast, standing):
    standing("DDDD", cast.delta)
    page = cast.alpha.web.post(DISABLE, {"g0-typed": "AAAA DDDD WXYZ ZZZZ A?A", "start_date": "soon"})
    assert {name: list(errors) for name, errors in page.context["form"].errors.items()} == {
        "g0-typed": [
            "Correct A?A. An account symbol is 1 to 12 letters or digits.",
            "Take out DDDD, WXYZ and ZZZZ. A firm can disable only its own accounts.",
            "Take out AAAA. An account in no group has no MTP to disable.",
        ],
        "start_date": ["Enter a real start date, or leave it empty."],
    }


def test_a_signature_has_its_faults_named_together(cast):
    form = {"g0-own": "AAAA", "g0-default_action": "N", "step": "file", "signer_name": "a\x1b"}
    assert set(cast.alpha.web.post(ENABLE, form).context["form"].errors) == set(SIGNED)
    paper = {"received_at": "2012-01-01T10:00", "scan": SimpleUploadedFile("a.pdf", b"not a scan")}
    page = cast.ops.web.post(f"/requests/paper/{cast.alpha.firm.pk}/enable/", form | paper)
    assert set(page.context["form"].errors) == {"signer_name", "signer_title", "received_at", "scan"}
    assert carried(page)["g0-own"] == ["AAAA"]


@pytest.mark.parametrize(
    "fault",
    [
        {"signer_title": ""},
        {"acknowledged": False, "start_date": "2013-01-02"},
        {"start_date": "2013-02-30", "permit": "9"},
        {"colour": "red", "signer_name": None, "acknowledged": False},
        {"signer_name": "x" * 10_000},
    ],
    ids=lambda fault: " ".join(fault),
)
def test_rest_names_the_unknown_account_with_the_other_faults(cast, fault):
    body = {"kind": "enable", "groups": [group("AAAA ZZZZ")], **SIGNED}
    errors = cast.alpha.api.post(REQUESTS, body | fault).json()
    assert (set(errors), errors["groups"]) == ({"groups", *fault}, [f"1st group: {UNKNOWN}"])
    errors = cast.alpha.api.post(REQUESTS, {"kind": "disable", "accounts": ["ZZZZ"], **SIGNED} | fault).json()
    assert set(errors) == {"accounts", *fault}


def test_rest_keeps_the_faults_of_a_group_by_its_index_when_one_is_of_type(cast):
    body = {"kind": "enable", "groups": [group("AAAA ZZZZ", "X"), None, group("DDDD")], **SIGNED}
    assert cast.alpha.api.post(REQUESTS, body).json() == {
        "groups": {
            "0": {"default_action": ['"X" is not a valid choice.'], "accounts": [f"1st group: {UNKNOWN}"]},
            "1": ["This field may not be null."],
            "2": {"accounts": ["3rd group: Include at least one of the firm's own accounts."]},
        }
    }
