"""Addresses that open a form filled in."""

import random

import pytest

from mtp.forms.links import disable_address, enable_address
from tests.mtp.forms.support import add_accounts, shown
from tests.mtp.pages import DISABLE, ENABLE, words


def listed(page):
    fields = shown(page)
    return sorted([*fields.get("g0-own", []), *fields["g0-typed"].split()])


def test_a_proposed_group_opens_the_enable_form(cast):
    address = enable_address(["BBBB", "AAAA"], default_action="O")
    assert address == f"{ENABLE}?accounts=AAAA,BBBB&action=O"
    page = cast.alpha.web.get(address)
    assert (listed(page), shown(page)["g0-default_action"]) == (["AAAA", "BBBB"], ["O"])


def test_an_existing_group_keeps_its_members_and_its_action(cast, standing):
    group_id = standing("AAAA DDDD")
    page = cast.alpha.web.get(enable_address(["BBBB", "DDDD"], group_id))
    assert listed(page) == ["AAAA", "BBBB", "DDDD"]
    assert (shown(page)["g0-id"], shown(page)["g0-default_action"]) == ([str(group_id)], ["N"])
    assert "left out" not in words(page)


@pytest.mark.parametrize("address_of", [enable_address, disable_address])
def test_thousands_of_accounts_fit_in_an_address_that_fills_in_nothing_for_another_firm(cast, address_of):
    add_accounts(cast, 5_000)
    chosen = sorted(f"A{n}" for n in random.Random(1).sample(range(5_000), 2_500))
    address = address_of(chosen)
    assert len(address) < 2_000
    assert listed(cast.alpha.web.get(address)) == chosen
    assert listed(cast.delta.web.get(address)) == []
    assert cast.alpha.web.get(address[:-9]).status_code == 404


def test_the_disable_form_takes_the_firms_own_accounts_of_a_group(cast, standing):
    group_id = standing("AAAA BBBB DDDD")
    assert listed(cast.alpha.web.get(f"{DISABLE}?group={group_id}")) == ["AAAA", "BBBB"]
    assert listed(cast.alpha.web.get(f"{DISABLE}?accounts=bbbb,DDDD")) == ["BBBB"]


@pytest.mark.parametrize("form", [ENABLE, DISABLE])
def test_what_is_another_firms_looks_like_what_does_not_exist(cast, standing, form):
    group_id = standing("DDDD", cast.delta)
    foreign, unknown, odd = (
        words(cast.alpha.web.get(form, {"accounts": f"AAAA,{symbol}"})) for symbol in ("DDDD", "ZZZZ", "\0")
    )
    assert foreign == unknown == odd
    assert "left out 1" in foreign
    for number in (group_id, 999, "9" * 30, "x"):
        assert cast.alpha.web.get(form, {"group": number}).status_code == 404
