"""The page that looks up pasted accounts."""

import csv
import io

import pytest
from django.urls import reverse

from mtp.views import lookup
from tests.browsing import Inspector
from tests.mtp.filing import FRIDAY, approve, disable, enable

PAGE = "/groups/lookup/"


def exported(person, accounts, on=""):
    response = person.web.post(PAGE, {"accounts": accounts, "on": on, "format": "csv"})
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_the_export_has_a_row_for_each_symbol_in_the_order_pasted(cast):
    request = approve(cast, enable(cast.alpha, "AAAA DDDD"))
    assert exported(cast.viewer, "cccc, DDDD\n- AAAA\n=1+1 aaaa", FRIDAY) == [
        ["On", "Account", "Found", "Group", "Default action", "Accounts in the group", "Request"],
        [FRIDAY, "CCCC", "yes", "", "", "", ""],
        [FRIDAY, "DDDD", "no", "", "", "", ""],
        [FRIDAY, "AAAA", "yes", str(request.group_ids[0]), "N", "2", request.reference],
        [FRIDAY, "'=1+1", "no", "", "", "", ""],
    ]


def test_who_finds_an_account(cast, standing):
    standing("AAAA BBBB")
    people = (cast.alpha, cast.trader, cast.viewer, cast.delta, cast.ops, cast.regulator)
    pages = [each.web.post(reverse("mtp:lookup"), {"accounts": "AAAA"}).text for each in people]
    assert ["BBBB" in each for each in pages] == [True, True, True, False, True, True]
    assert "/login/" in cast.nobody.web.post(PAGE, {"accounts": "AAAA"})["Location"]


def test_another_firms_disable_request_is_not_named(cast, standing):
    standing("AAAA DDDD")
    request = disable(cast.delta, "DDDD")
    page = cast.alpha.web.post(PAGE, {"accounts": "AAAA", "on": FRIDAY}).text
    assert "Another firm's request" in page and request.reference not in page


def test_a_long_answer_is_cut_on_the_page_and_whole_in_the_export(cast, monkeypatch):
    monkeypatch.setattr(lookup, "MAX_ROWS_SHOWN", 2)
    page = cast.alpha.web.post(PAGE, {"accounts": "AAAA BBBB CCCC <b>"}).text
    assert "shows the first 2" in page and "/trading-accounts/CCCC/" not in page
    assert "&lt;B&gt;" in page and "<B>" not in page
    assert len(exported(cast.alpha, "AAAA BBBB CCCC")) == 4


@pytest.mark.parametrize(
    ("form", "error"),
    [
        ({"accounts": " , "}, "Enter at least one account."),
        ({"accounts": "A " * 5001}, "There are 5,001."),
        ({"accounts": "A" * 41}, "is too long to be an account."),
        ({"accounts": "A" * 100_001}, "That is too much text."),
        ({"accounts": "AAAA", "on": "Friday"}, "Enter a real date"),
    ],
    ids=["empty", "many", "long", "huge", "day"],
)
def test_bad_input_is_shown_on_the_form_and_not_exported(cast, form, error):
    response = cast.alpha.web.post(PAGE, form | {"format": "csv"})
    assert error in response.text and not response.has_header("Content-Disposition")


def test_in_a_browser(cast, standing, visit):
    standing("AAAA BBBB DDDD")
    page, inspector = visit(cast.viewer, PAGE), Inspector()
    inspector.audit(page, "lookup-empty")
    page.get_by_label("Accounts", exact=True).fill("AAAA\nCCCC\nWXYZ\nbbbb")
    page.get_by_role("button", name="Show the groups").click()
    page.get_by_text("2 in a group, 1 in none, 1 not found.").wait_for()
    inspector.audit(page, "lookup")
    for _ in range(2):
        with page.expect_download() as download:
            page.get_by_role("button", name="Export CSV").click()
        assert len(download.value.path().read_text().splitlines()) == 5
    assert inspector.faults == []
