"""Which accounts are covered: the list, and the figure on a firm's home page."""

import csv
import io

from accounts import services
from mtp.display.home_panels import Task, due
from mtp.views import home
from tests.mtp.filing import FRIDAY, WEDNESDAY, approve, disable, enable
from tests.mtp.pages import words


def exported(person, query=""):
    text = person.web.get(f"/coverage/?format=csv&{query}").content.decode("utf-8-sig")
    wanted = ("Account", "Covered", "Default action", "Next change")
    return [" ".join(row[title] for title in wanted).split() for row in csv.DictReader(io.StringIO(text))]


def test_each_account_has_its_group_on_the_day_and_its_next_change(cast, standing):
    standing("AAAA BBBB")
    disable(cast.alpha, "BBBB")
    approve(cast, enable(cast.alpha, "CCCC"))
    assert exported(cast.viewer) == [
        ["AAAA", "yes", "N"],
        ["BBBB", "yes", "N", FRIDAY],
        ["CCCC", "no", FRIDAY],
    ]
    assert exported(cast.viewer, f"on={FRIDAY}") == [
        ["AAAA", "yes", "N"],
        ["BBBB", "no"],
        ["CCCC", "yes", "N"],
    ]
    assert exported(cast.viewer, f"on={FRIDAY}&status=not_covered") == [["BBBB", "no"]]
    assert [row[0] for row in exported(cast.viewer, f"on={FRIDAY}&sort=-group")] == ["CCCC", "AAAA", "BBBB"]
    assert f'/trading-accounts/BBBB/?on={FRIDAY}"' in cast.viewer.web.get(f"/coverage/?on={FRIDAY}").text


def test_a_firm_sees_only_its_own_accounts_even_in_a_shared_group(cast, standing):
    standing("AAAA DDDD")
    assert exported(cast.delta) == [["DDDD", "yes", "N"]]
    assert [row[0] for row in exported(cast.regulator, "status=covered")] == ["AAAA", "DDDD"]
    assert cast.nobody.web.get("/coverage/").status_code == 302


def test_a_closed_account_is_listed_up_to_the_day_it_closed(cast):
    services.close_account(cast.ops.actor, "CCCC", reason="Unused")
    assert [row[0] for row in exported(cast.alpha, f"on={WEDNESDAY}")] == ["AAAA", "BBBB", "CCCC"]
    assert [row[0] for row in exported(cast.alpha, f"on={FRIDAY}")] == ["AAAA", "BBBB"]


def test_a_bad_day_is_explained(cast):
    answer = cast.alpha.web.get("/coverage/?on=soon")
    assert ("There is a problem" in answer.text, answer.context["rows"]) == (True, [])


def test_home_counts_the_covered_accounts_and_names_the_first_others(cast, standing, monkeypatch):
    monkeypatch.setattr(home, "MAX_UNCOVERED_ON_HOME", 1)
    standing("AAAA DDDD")
    text = cast.viewer.web.get("/home/").text
    assert ("1 of 3" in text, ">BBBB<" in text, "CCCC" in text, "and 1 more" in text) == (
        True,
        True,
        False,
        True,
    )


def test_home_speaks_of_one_account_in_the_singular(cast, standing):
    assert "0 of 1 account is in an MTP group" in words(cast.delta.web.get("/home/"))
    standing("AAAA BBBB")
    assert "2 of 3 accounts are in an MTP group" in words(cast.alpha.web.get("/home/"))


def test_home_lists_what_other_apps_say_is_due(cast, monkeypatch):
    assert "Nothing is due" in cast.omega.web.get("/home/").text
    monkeypatch.setitem(due, "test", lambda actor: [Task(f"<Review> {actor.firm}", "/audit/")])
    text = cast.omega.web.get("/home/").text
    assert ('<a href="/audit/">&lt;Review&gt; Omega</a>' in text, "Nothing is due" in text) == (True, False)
