"""The page of events."""

import csv
import io
from datetime import date

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from accounts import services as accounts
from bulletins import services as bulletins
from core import services as core
from feed.models import EventType
from feed.services import publish
from mtp import services, staging
from tests.browsing import Inspector
from tests.feed.reading import news
from tests.mtp.filing import MONDAY, approve, disable, enable

MARKUP = "<img src=x> {day}"


def sentences(person, **query):
    return [str(row.sentence) for row in person.web.get("/events/", query).context["rows"]]


@pytest.fixture
def history(cast, set_time):
    """Gives Alpha every type of event. Returns its sentences, oldest first."""
    ops, firm = cast.ops.actor, [cast.alpha.firm.pk]
    joint, refused = enable(cast.delta, "AAAA DDDD"), enable(cast.alpha, "BBBB")
    [group_id] = approve(cast, joint).group_ids
    services.reject(ops, refused.pk, reason=MARKUP)
    core.declare_closure(ops, day=date(2013, 11, 29), reason="Storm")
    staging.record_staged(day=date(2013, 12, 2), version=staging.current_version())
    set_time(f"{MONDAY}T09:00")
    staging.record_live(day=date(2013, 12, 2), version=staging.current_version())
    withdrawn, leaving = enable(cast.alpha, "CCCC WXYZ"), disable(cast.alpha, "AAAA")
    services.withdraw(cast.alpha.actor, withdrawn.pk)
    bulletins.publish(ops, bulletins.save_draft(ops, series="legal", title=MARKUP).pk)
    publish(
        "kill_switch.on",
        firm,
        {"accounts": ["AAAA", "BBBB"], "by": "firm", "user": "alpha", "reason": "Runaway"},
    )
    publish("kill_switch.off", firm, {"accounts": None, "by": "exchange", "user": "ops", "reason": ""})
    set_time("2013-12-03T09:00")
    joint, refused, withdrawn, leaving = (
        f"Request {each.reference}" for each in (joint, refused, withdrawn, leaving)
    )
    return [
        f"{joint} was filed, and needs the firm's signature.",
        f"{refused} was filed, and awaits approval.",
        f"{joint} gained a signature, and awaits approval.",
        f"{joint} was approved, to take effect on Fri 29 Nov 2013.",
        f"{refused} was rejected.",
        "The exchange will be closed on Fri 29 Nov 2013.",
        f"{joint} moved from Fri 29 Nov 2013 to Mon 2 Dec 2013.",
        f"{joint} reached the matching engine, ready for Mon 2 Dec 2013.",
        f"{joint} took effect on Mon 2 Dec 2013.",
        f"The groups changed on Mon 2 Dec 2013: group {group_id} began or changed.",
        f"{withdrawn} was filed, and awaits another firm's signature.",
        f"{leaving} was filed, and is to take effect on Tue 3 Dec 2013.",
        f"{withdrawn} was withdrawn.",
        f"Bulletin L-2013-01 was published: {MARKUP}",
        "alpha turned the kill switch on for AAAA and BBBB.",
        "The exchange turned the kill switch off for the whole firm.",
        f"{leaving} counted as approved at the cut-off, to take effect on Tue 3 Dec 2013.",
        f"{leaving} took effect on Tue 3 Dec 2013.",
        f"The groups changed on Tue 3 Dec 2013: the firm left group {group_id}.",
    ]


def test_every_type_reads_as_a_sentence_newest_first(cast, history):
    page = cast.viewer.web.get("/events/")
    assert [str(row.sentence) for row in page.context["rows"]] == history[::-1]
    assert {row.event.type for row in page.context["rows"]} == set(EventType.values)
    assert "<img" not in page.text
    for url in {part.url for row in page.context["rows"] for part in row.sentence.parts if part.url}:
        assert cast.viewer.web.get(url).status_code == 200, url


def test_a_closed_accounts_request_and_a_lifted_closure(cast, standing):
    standing("AAAA BBBB")
    accounts.close_account(cast.ops.actor, "BBBB", reason="Unused")
    publish("calendar.changed", [cast.alpha.firm.pk], {"day": MONDAY, "closed": False, "reason": ""})
    assert "was made for a closed account" in sentences(cast.alpha, type="request.approved")[0]
    assert sentences(cast.alpha, type="calendar.changed") == [
        "The exchange will open on Mon 2 Dec 2013 after all."
    ]


def test_a_search_takes_a_reference_whole_and_says_what_it_cannot_find(cast):
    for reference in ("MTP-8", "MTP-85"):
        data = {"id": 1, "series": "participant", "reference": reference, "title": "News", "url": "/"}
        with transaction.atomic():
            publish(EventType.BULLETIN_PUBLISHED, [cast.alpha.firm.pk], data)
    page = cast.alpha.web.get("/events/", {"q": "mtp-8"})
    assert [row.event.data["reference"] for row in page.context["rows"]] == ["MTP-8"]
    assert 'href="/requests/?q=mtp-8"' in page.text


def test_filters_search_and_export(cast, history):
    assert sentences(cast.alpha, type="request.rejected") == [history[4]]
    assert sentences(cast.alpha, since="2013-12-03", sort="when") == history[-3:]
    assert sentences(cast.alpha, q="runaway bbbb") == [history[14]]
    assert sentences(cast.alpha, q="null") == []
    assert "There is a problem" in cast.alpha.web.get("/events/", {"type": "none", "q": "\x00"}).text
    exported = cast.alpha.web.get("/events/", {"format": "csv", "sort": "when"}).content.decode("utf-8-sig")
    assert [row["Sentence"] for row in csv.DictReader(io.StringIO(exported))] == history


def test_a_firm_sees_its_own_in_any_role_and_staff_see_all(cast):
    news(cast.alpha, reason="for Alpha")
    news(cast.delta, reason="for Delta")

    def seen(person, **query):
        text = person.web.get("/events/", query).text
        return [name for name in ("Alpha", "Delta") if f"for {name}" in text]

    for person in (cast.alpha, cast.trader, cast.viewer):
        assert (
            seen(person) == seen(person, firm=cast.delta.firm.pk) == seen(person, format="csv") == ["Alpha"]
        )
    assert (seen(cast.delta), seen(cast.omega)) == (["Delta"], [])
    for person in (cast.ops, cast.regulator):
        assert (seen(person), seen(person, firm=cast.delta.firm.pk)) == (["Alpha", "Delta"], ["Delta"])
    assert cast.nobody.web.get("/events/").status_code == 302


def test_queries_do_not_grow_with_rows(cast):
    def count():
        news(cast.alpha, cast.delta, cast.omega)
        with CaptureQueriesContext(connection) as queries:
            cast.ops.web.get("/events/")
        return len(queries)

    count()  # signs in
    assert count() == count()


def test_it_is_accessible_and_fits_a_phone(cast, history, visit):
    inspector = Inspector()
    inspector.audit(visit(cast.alpha, "/events/"), "events")
    inspector.audit(visit(cast.ops, "/events/?type=groups.changed"), "events-staff")
    assert inspector.faults == []
