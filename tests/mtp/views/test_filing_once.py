"""The same form from two tabs is one request, and the second tab points to it."""

import pytest

from mtp import services
from mtp.models import Request
from tests.cast import Person
from tests.mtp.filing import FRIDAY, MONDAY, SIGNED, WEDNESDAY, approve, disable, enable, group
from tests.mtp.pages import DISABLE, ENABLE, carried, signed, words

FORMS = {ENABLE: {"g0-typed": "AAAA BBBB", "g0-default_action": "O"}, DISABLE: {"g0-typed": "BBBB"}}


@pytest.mark.parametrize("approved", [False, True])
@pytest.mark.parametrize("by_colleague", [False, True])
@pytest.mark.parametrize("path", FORMS)
def test_the_second_tab_points_to_the_first(cast, standing, path, by_colleague, approved):
    standing("AAAA BBBB")
    other = Person("colleague", cast.alpha.firm, "principal") if by_colleague else cast.alpha
    first_tab, second_tab = (
        who.web.post(path, carried(who.web.get(path)) | FORMS[path], follow=True)
        for who in (cast.alpha, other)
    )
    cast.alpha.web.post(path, signed(first_tab))
    first = Request.objects.first()
    if approved:
        approve(cast, first)
    page = other.web.post(path, signed(second_tab) | {"signer_title": "CCO"}, follow=True)
    assert f"already filed these same answers, as request {first.reference}" in words(page)
    assert ("callout" in page.text, "There is a problem" in page.text) == (False, False)
    assert Request.objects.first() == first


def test_the_order_of_the_groups_does_not_matter_and_the_answers_can_be_used_again(cast):
    enable(cast.alpha, "BBBB", "AAAA")
    form = {"g0-typed": "AAAA", "g0-default_action": "N", "g1-typed": "BBBB", "g1-default_action": "N"}
    page = cast.alpha.web.post(ENABLE, form)
    assert "Already filed" in words(page)
    again = cast.alpha.web.post(ENABLE, carried(page) | {"step": "change"})
    assert [each.symbols for each in again.context["form"].entries] == [["AAAA"], ["BBBB"]]
    for change in ({"g1-default_action": "B"}, {"start_date": MONDAY}, {"g1-typed": "BBBB CCCC"}):
        assert "Check your answers" in words(cast.alpha.web.post(ENABLE, form | change))


@pytest.mark.parametrize(
    ("first", "second", "heading"),
    [
        (None, FRIDAY, "Already filed"),
        (FRIDAY, "", "Already filed"),
        (None, WEDNESDAY, "Already filed"),
        (MONDAY, "2013-11-30", "Already filed"),
        (MONDAY, "", "Check your answers"),
        (None, "2013-11-26", "That date has passed"),
    ],
)
def test_start_dates_that_come_to_one_day_are_the_same_answer(cast, first, second, heading):
    enable(cast.alpha, group("AAAA BBBB", "O"), start=first)
    assert heading in words(cast.alpha.web.post(ENABLE, FORMS[ENABLE] | {"start_date": second}))


def test_a_request_that_no_longer_does_the_same_is_no_obstacle(cast):
    def is_open():
        return "Check your answers" in words(cast.alpha.web.post(ENABLE, FORMS[ENABLE]))

    services.withdraw(cast.alpha.actor, enable(cast.alpha, group("AAAA BBBB", "O")).pk)
    assert is_open()
    approve(cast, enable(cast.alpha, group("AAAA BBBB", "O")))
    assert not is_open()
    disable(cast.alpha, "BBBB", start=MONDAY)
    assert is_open()


def test_a_paper_form_that_the_firm_has_filed_itself_points_to_that(cast):
    first = enable(cast.alpha, group("AAAA BBBB", "O"))
    page = cast.ops.web.post(f"/requests/paper/{cast.alpha.firm.pk}/enable/", FORMS[ENABLE])
    assert f"as request {first.reference}" in words(page)


def test_rest_repeats_a_request_only_for_the_same_signature(cast):
    body = {"kind": "enable", "groups": [group("AAAA")], **SIGNED}
    first, same, other = (
        cast.alpha.api.post("/api/v1/requests/", body | more) for more in ({}, {}, {"signer_title": "CCO"})
    )
    assert {each.status_code for each in (first, same, other)} == {201}
    assert first.json()["id"] == same.json()["id"] != other.json()["id"]
