"""The audit trail's page: its links, filters, order and export, for each kind of reader."""

import csv
import io
import re
from datetime import date

import pytest

from accounts import notices, services
from bulletins import services as bulletins
from core import audit, paging, text_search
from core.services import declare_closure, save_reference
from gateway.models import Connection
from market.models import Security
from mtp import services as mtp
from tests.mtp.filing import approve, enable
from tests.query_plans import assert_indexed, plans


def shown(person, query=""):
    return [row.id for row in person.web.get(f"/audit/?{query}").context["rows"]]


def links(person):
    rows = person.web.get("/audit/").context["rows"]
    parts = [part for row in rows for part in [*row.sentence.parts, *row.firms.parts]]
    return {part.text: part.url for part in parts if part.url}


def test_every_link_opens_for_its_reader(cast):
    ops = cast.ops.actor
    request = approve(cast, enable(cast.alpha, "AAAA DDDD"))
    undone = approve(cast, enable(cast.alpha, "BBBB"))
    mtp.withdraw(cast.alpha.actor, undone.pk)
    for row in (cast.alpha.firm, cast.alpha.firm.permits.get(), cast.trader.user, cast.ops2.user):
        save_reference(ops, row)
    save_reference(ops, Security(symbol="BRK.B", name="Sample"))
    save_reference(ops, Connection(firm=cast.alpha.firm, sender="A", accounts="AAAA", addresses="192.0.2.7"))
    services.ask_for_account(
        cast.alpha.actor, permit=cast.alpha.firm.permits.get(), symbol="", purpose="More"
    )
    kept, dropped = (bulletins.save_draft(ops, series="legal", title=title, body="Text") for title in "AB")
    bulletins.publish(ops, kept.pk)
    bulletins.discard(ops, dropped.pk)
    declare_closure(ops, day=date(2014, 3, 3), reason="Storm")
    for person in (cast.viewer, cast.delta, cast.ops, cast.regulator):
        for text, url in links(person).items():
            assert person.web.get(url).status_code == 200, (person.user, text)
    assert links(cast.delta) == {str(request): f"/requests/{request.pk}/", "DDDD": "/trading-accounts/DDDD/"}
    assert {"firm Alpha", "trading permit 1001", "user alpha-trader"} <= links(cast.viewer).keys()
    staffs = links(cast.ops).keys()
    assert {"AAAA", "Delta", "security BRK.B", f"draft {kept.pk}", f"group {request.group_ids[0]}"} <= staffs
    assert staffs.isdisjoint([f"draft {dropped.pk}", f"group {undone.group_ids[0]}"])


def test_the_export_keeps_its_columns_and_gains_the_sentence(cast):
    services.note_sublevel(cast.alpha.actor, account="AAAA", sublevel="1", meaning="<b>Desk</b>")
    [row] = csv.DictReader(io.StringIO(cast.viewer.web.get("/audit/?format=csv").content.decode("utf-8-sig")))
    assert " ".join(row) == "Row When Who Action Subject Before After Why Digest Sentence"
    assert (row["Who"], row["Action"], row["Digest"]) == (
        "alpha (Alpha)",
        "sublevel.noted",
        audit.verify()[1],
    )
    assert row["Sentence"] == "alpha noted that sublevel 1 of AAAA is for “<b>Desk</b>”."
    page = cast.viewer.web.get("/audit/").text
    assert '<a href="/trading-accounts/AAAA/">sublevel 1 of AAAA</a> is for “&lt;b&gt;Desk' in page
    assert row["Digest"] in re.search('<details class="compact">.*?</details>', page, re.DOTALL)[0]


def test_a_search_finds_the_details_that_its_reader_is_shown_and_no_others(cast):
    approve(cast, enable(cast.alpha, "AAAA DDDD", signer_name="Signataire Général"))
    found = [shown(person, "q=Général") for person in (cast.viewer, cast.delta, cast.omega, cast.ops)]
    assert found == [[1], [], [], [1]]
    assert (shown(cast.delta, "q=aaaa"), shown(cast.viewer, "q=delta"), shown(cast.viewer, "q=ops")) == (
        [1],
        [],
        [],
    )


@pytest.fixture
def trail(cast, set_time):
    """Rows 1 to 6: on each of three days, one of Alpha's accounts and then Delta's permit."""
    for day, symbol in ((25, "AAAA"), (26, "BBBB"), (27, "AAAA")):
        set_time(f"2013-11-{day}T23:30")
        alpha, delta = [cast.alpha.firm.pk], [cast.delta.firm.pk]
        audit.record(cast.ops.actor, "tradingaccount.added", f"trading account {symbol}", firm_ids=alpha)
        audit.record(cast.ops.actor, "permit.added", "trading permit 1002", firm_ids=delta)


@pytest.mark.parametrize("counted", [10_000, 2], ids=["few rows", "many rows"])
def test_filters_and_order(cast, trail, monkeypatch, counted):
    monkeypatch.setattr(paging, "MAX_COUNTED_ROWS", counted)
    for query, for_alpha, for_staff in [
        ("", [5, 3, 1], [6, 5, 4, 3, 2, 1]),
        ("sort=when", [1, 3, 5], [1, 2, 3, 4, 5, 6]),
        ("about=permit", [], [6, 4, 2]),
        ("about=tradingaccount&until=2013-11-26&sort=when", [1, 3], [1, 3]),
        ("since=2013-11-26&until=2013-11-26", [3], [4, 3]),
        ("subject=trading account AAAA", [5, 1], [5, 1]),
        ("subject=trading account AAA", [], []),
        ("subject=trading permit 1002", [], [6, 4, 2]),
        ("subject=trading permit 1002&about=tradingaccount", [], []),
        (f"firm={cast.delta.firm.pk}", [5, 3, 1], [6, 4, 2]),
        (f"firm={cast.delta.firm.pk}&since=2013-11-27", [5], [6]),
    ]:
        assert (shown(cast.viewer, query), shown(cast.ops, query)) == (for_alpha, for_staff), query


def test_sorting_by_kind_goes_by_its_name_and_the_export_follows(cast, trail):
    assert shown(cast.ops, "sort=kind") == [6, 4, 2, 5, 3, 1]
    exported = cast.ops.web.get("/audit/?sort=kind&format=csv").text.splitlines()[1:]
    assert [line[0] for line in exported] == list("642531")


def test_each_reader_is_offered_the_kinds_that_it_can_have(cast):
    def offered(person):
        return {code for code, _ in person.web.get("/audit/").context["filters"].fields["about"].choices}

    assert offered(cast.regulator) - offered(cast.ops) == {"surveillance"}
    assert {"request", "market"} <= offered(cast.viewer) <= offered(cast.ops) - {"groups", "bulletin"}
    assert "There is a problem" in cast.ops.web.get("/audit/?about=surveillance").text


def test_a_search_of_a_long_list_says_how_far_back_it_went(cast, trail, monkeypatch):
    monkeypatch.setattr(text_search, "MAX_ROWS_SEARCHED", 2)
    page = cast.viewer.web.get("/audit/?q=aaaa")
    assert [row.id for row in page.context["rows"]] == [5]
    assert "back to Tue 26 Nov 2013, 23:30 CT" in page.text and "?q=aaaa&amp;all=1" in page.text
    assert shown(cast.viewer, "q=aaaa&all=1") == [5, 1]
    assert cast.viewer.web.get("/audit/?q=aaaa&format=csv").text.count("\n") == 3
    assert "Search all of it" not in cast.viewer.web.get("/audit/?q=aaaa&until=2013-11-26").text


def test_so_does_a_search_of_many_messages(cast, set_time, monkeypatch):
    monkeypatch.setattr(text_search, "MAX_ROWS_SEARCHED", 2)
    for minute, subject in enumerate(["Wanted", "Other", "Other"]):
        set_time(f"2013-11-27T10:0{minute}")
        notices.tell([cast.alpha.firm.pk], subject=subject, body="The text.")
    page = cast.viewer.web.get("/notices/?q=wanted")
    assert (page.context["rows"], "Search all of it" in page.text) == ([], True)
    assert len(cast.viewer.web.get("/notices/?q=wanted&all=1").context["rows"]) == 1


def test_a_long_trail_is_read_by_its_indexes(cast, trail, monkeypatch):
    monkeypatch.setattr(paging, "MAX_COUNTED_ROWS", 2)
    for person, query, index in [
        (cast.viewer, "", "core_auditfirm"),
        (cast.viewer, "sort=when", "core_auditfirm"),
        (cast.viewer, "about=tradingaccount", "audit_by_kind"),
        (cast.ops, "about=permit&since=2013-11-26", "audit_by_kind"),
        (cast.viewer, "until=2013-11-26", "core_auditrow_at"),
    ]:
        assert_indexed(person, f"/audit/?{query}", "core_auditrow", index)
    for steps in plans(cast.viewer, "/audit/?subject=trading account AAAA", "core_auditrow"):
        assert "core_auditrow_subject" in str(steps)
