"""A form at the limits gives small pages and loses nothing. One beyond them is refused on a small page."""

import re

import pytest

from mtp.forms import entries
from mtp.forms.entries import Entry
from tests.mtp.filing import FRIDAY, approve, enable
from tests.mtp.forms.support import add_accounts, pairs, post, shown
from tests.mtp.pages import DISABLE, ENABLE, words


def test_a_fault_on_another_page_turns_to_that_page(cast):
    add_accounts(cast, 100)
    page = post(cast, pairs(50) | {"g25-typed": "NONE", "g45-default_action": ""})
    assert "Groups 21 to 40 of 50" in words(page)
    assert '<a href="#id_g25-typed">26th group: The exchange has no account NONE.</a>' in page.text
    assert "46th group: Choose a default action" in words(page)
    page = post(cast, shown(page) | {"g25-typed": "A50"})
    assert "Groups 41 to 50 of 50" in words(page)


def test_faults_that_are_not_listed_are_counted(cast):
    assert "There are 10 more faults." in words(post(cast, pairs(60)))
    assert "more faults" not in words(post(cast, pairs(50)))


def test_enter_goes_to_the_group_whose_number_is_typed_and_otherwise_continues(cast):
    add_accounts(cast, 100)
    assert "Groups 41 to 50 of 50" in words(post(cast, pairs(50), step="enter", place="45"))
    assert "Check your answers" in words(post(cast, pairs(50), step="enter", place=""))


def test_a_form_with_too_many_fields_is_told_the_limit(cast):
    page = cast.alpha.web.post(ENABLE, "a=1&" * 20_001, content_type="application/x-www-form-urlencoded")
    assert (page.status_code, "at most 20,000 fields" in page.text) == (400, True)


def test_groups_are_added_and_removed_across_the_edge_of_a_page(cast):
    page = post(cast, pairs(20), step="add")
    assert "Groups 21 to 21 of 21" in words(page)
    page = post(cast, shown(page), step="remove-20")
    assert {name: text for name, text in shown(page).items() if "typed" in name} == {
        name: text for name, text in pairs(20).items() if "typed" in name
    }


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        (pairs(2501), "Remove a group"),
        (pairs(2600), "its end is cut off"),
        ({"earlier": ";" * 2_000_000}, "its end is cut off"),
        ({"g0-typed": "A " * 1_000_000}, "its end is cut off"),
        ({f"g{n}-typed": "A" * 70_000 for n in range(30)} | {"step": "add"}, "its end is cut off"),
    ],
    ids=["one group more", "many more", "carried", "one box", "many boxes"],
)
@pytest.mark.slow
def test_a_form_beyond_the_limits_is_refused_and_so_is_what_is_left_of_it(cast, fields, error):
    page = post(cast, fields)
    assert error in words(page)
    assert "There is a problem" in words(post(cast, shown(page)))


def test_any_typing_survives_a_turn_of_the_page():
    typed = [Entry("7|;", ["AAAA"], 'b;c|"d"\r\né%41', "%4E"), Entry()]
    assert entries.unpack(entries.pack(typed)) == [
        Entry("7|;", ["AAAA", "b", "c", "d", "é%41"], "", "%4E"),
        Entry(),
    ]


def test_a_large_group_is_a_link_in_lists_and_whole_on_its_own_page(cast, set_time):
    add_accounts(cast, 101)
    approve(cast, enable(cast.alpha, " ".join(f"A{n}" for n in range(101))))
    listed = cast.alpha.web.get(f"/groups/?on={FRIDAY}")
    assert "A99" not in listed.text
    link = re.search(r'href="([^"]+)"\s*>See all 101 accounts', listed.text)[1]
    assert "A98 A99" in cast.alpha.web.get(link).text


def test_in_a_large_firm_a_group_is_chosen_by_its_number_or_an_account(cast, monkeypatch):
    monkeypatch.setattr("core.pickers.MAX_OPTIONS", 1)
    first, second = approve(cast, enable(cast.alpha, "AAAA", "BBBB")).group_ids
    assert "<select" not in cast.alpha.web.get(ENABLE).text
    page = post(cast, {"g0-typed": "CCCC"}, step="add-existing", existing="0")
    assert "not one of the firm's groups" in words(page)
    page = post(cast, shown(page), step="add-existing", existing=f" Group {first}")
    assert (shown(page)["g0-typed"], shown(page)["g1-typed"]) == ("CCCC", "AAAA")
    for _ in range(2):
        page = post(cast, shown(page), step="enter", existing="bbbb")
    assert [each.id for each in page.context["form"].entries] == ["", str(first), str(second)]


def test_a_large_firm_searches_its_accounts_and_keeps_what_it_ticked(cast, standing):
    add_accounts(cast, 300)
    pk = standing("A7 A70 DDDD")
    page = post(cast, {"g0-typed": ""}, step="enter", find="a7")
    assert [each.symbol for each in page.context["form"].tickable] == ["A7", *(f"A7{n}" for n in range(10))]
    assert f"A70 In group {pk} A71 In no group" in words(page)
    page = post(cast, shown(page) | {"g0-own": ["A71", "A72"]}, step="find", find="a")
    assert "the first 50 that match" in words(page)
    assert shown(page)["g0-typed"] == "A71 A72"
    page = post(cast, shown(page), step="find", find="a71")
    assert (shown(page)["g0-own"], shown(page)["g0-typed"]) == (["A71"], "A72")
    assert "None of the firm's open accounts matches" in words(
        post(cast, shown(page), step="find", find="DDDD")
    )
    leaving = cast.alpha.web.post(DISABLE, {"step": "find", "find": "a7"})
    assert [each.symbol for each in leaving.context["form"].tickable] == ["A7", "A70"]
