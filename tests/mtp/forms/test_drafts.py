"""The pages of a form that are kept for the browser's history."""

import pytest

from mtp.forms import drafts
from mtp.models import Request
from tests.accounts.steps import signed_in
from tests.cast import PASSWORD, Person
from tests.mtp.forms.support import pairs, shown
from tests.mtp.pages import DISABLE, ENABLE, signed, words


def press(web, page, step, **typed):
    answer = web.post(ENABLE, shown(page) | typed | {"step": step})
    assert answer.status_code == 302
    return answer.url


def test_a_draft_is_private_to_its_user_and_its_form_and_is_never_cached(cast):
    web = cast.alpha.web
    address = press(web, web.get(ENABLE), "add", **{"g0-typed": "SECRET"})
    page = web.get(address)
    assert ("SECRET" in page.text, "no-store" in page["Cache-Control"]) == (True, True)
    colleague = Person("colleague", cast.alpha.firm, "principal")
    for page in (
        colleague.web.get(address),
        cast.delta.web.get(address),
        web.get(address.replace(ENABLE, DISABLE)),
    ):
        assert ("SECRET" in page.text, "no longer here" in page.text) == (False, True)
    assert [who.web.get(address).status_code for who in (cast.viewer, cast.ops, cast.nobody)] == [
        403,
        403,
        302,
    ]


def test_only_a_users_latest_drafts_are_kept(cast, monkeypatch):
    monkeypatch.setattr(drafts, "MAX_DRAFTS", 3)
    web = cast.alpha.web
    addresses = [press(web, web.get(ENABLE), "add")]
    for _ in range(3):
        addresses.append(press(web, web.get(addresses[-1]), "add"))
    assert ["no longer here" in web.get(each).text for each in addresses] == [True, False, False, False]


def test_a_form_that_was_cut_off_says_so_at_its_own_address(cast):
    web = cast.alpha.web
    address = press(web, web.get(ENABLE), "add", **pairs(1) | {"g0-typed": "A " * 60_000})
    assert "its end is cut off" in words(web.get(address))


@pytest.mark.parametrize("name", ["", "x", "a b\0" * 100, "new-\n"])
def test_an_odd_name_opens_an_empty_form(cast, name):
    page = cast.alpha.web.get(ENABLE, {"draft": name}, headers={"Accept": "text/html"}, follow=True)
    assert (len(page.redirect_chain), shown(page)["g0-typed"]) == (1, "")


@pytest.mark.parametrize("path", [ENABLE, DISABLE])
def test_a_start_more_than_30_days_ahead_gets_a_warning(cast, standing, path):
    standing("AAAA")

    def check(start):
        return words(
            cast.alpha.web.post(path, {"g0-typed": "AAAA", "g0-default_action": "B", "start_date": start})
        )

    assert "days from now" not in check("") + check("2013-12-27")
    assert "That is 370 days from now" in check("2014-12-02")


def test_signing_carries_on_after_the_password_is_asked_for_again(cast, settings):
    settings.STRICT_SIGN_IN = True
    web = signed_in(cast.alpha, minutes_ago=16)
    check = web.get(press(web, web.get(f"{ENABLE}?accounts=AAAA&action=N"), "check"))
    asked = web.post(ENABLE, signed(check))
    assert not Request.objects.exists()
    assert web.post(asked.url, {"password": PASSWORD}).url == f"/requests/{Request.objects.get().pk}/receipt/"
