"""The search box: what it finds, what it forgives, and what it keeps from a firm."""

import re

import pytest
from django.db import connection

from accounts.models import Firm, TradingAccount
from bulletins.services import publish, save_draft
from market.models import Order, Security
from tests.browsing import Inspector
from tests.market.listed import MARKED, add_securities
from tests.mtp.filing import approve, enable
from tests.query_plans import plans
from tests.surveillance.test_reviews import sign

ORDER_ID = "7K2M9QX4T1B8ZC5D"


def found(person, typed):
    sections = person.web.get("/search/", {"q": typed}).context["sections"]
    return {section.heading: [hit.title for hit in section.hits] for section in sections}


def add_order(person, order_id, client_id, day=27):
    terms = {"account": "AAAA", "symbol": "BRK.B", "side": "buy", "qty": 100, "leaves": 100, "terms": {}}
    at = f"2013-11-{day}T16:00Z"
    Order.objects.create(id=order_id, seq=1, firm=person.firm, client_order_id=client_id, at=at, **terms)


@pytest.fixture
def filed(cast):
    """One of each kind of record, all Alpha's."""
    cast.alpha.firm.name = "Alpha Trading LLC"
    cast.alpha.firm.save()
    Security.objects.create(symbol="BRK.B", name="Sample Holdings")
    add_order(cast.alpha, ORDER_ID, "Desk-7 a")
    publish(cast.ops.actor, save_draft(cast.ops.actor, series="legal", title="New fees", body="Text").pk)
    save_draft(cast.ops.actor, series="legal", title="Secret plans", body="Text")
    return approve(cast, enable(cast.alpha, "AAAA BBBB"))


def test_a_security_is_found_in_each_markets_spelling(cast):
    add_securities()
    add_securities(MARKED)
    spellings = {"abr-d": "ABR$D", "ABRpD": "ABR$D", "ABR PRD": "ABR$D", "brk/b": "BRK.B", "NE+A": "NE.A"}
    spellings |= {"security abr$d": "ABR$D", "ABR\u2011D": "ABR$D", **{each: each for each in MARKED}}
    assert {typed: found(cast.viewer, typed)["Securities"][0] for typed in spellings} == spellings


def test_each_kind_is_found_however_it_is_typed(cast, filed):
    n, [group] = filed.pk, filed.group_ids
    for heading, title, spellings in [
        ("Firms", "Alpha Trading LLC", ["alpha", " TRADING  alpha ", "alphatrading", "1001", "permit 1001"]),
        ("Accounts", "AAAA", ["aaaa", " aa aa ", "AA", "account aaaa", "AAAA\u200b"]),
        ("Requests", f"MTP-{n}", [f"MTP-{n}", f"mtp {n}", f"{n}", f"#{n}", f"Request MTP\u2011{n}."]),
        ("Groups", f"Group {group}", [f"group {group}", f"{group}"]),
        ("Orders", f"Order {ORDER_ID}", [ORDER_ID.lower(), f"order {ORDER_ID}", "Desk-7 a", " dESK-7  A"]),
        ("Securities", "BRK.B", ["brk.b", "brk b", "brk", "holdings"]),
        ("Bulletins", "New fees", ["l-2013-01", "L 2013 01", "FEES"]),
    ]:
        for person in (cast.viewer, cast.regulator):
            for typed in spellings:
                assert found(person, typed).get(heading) == [title], (person.user, typed)
            for section in person.web.get("/search/", {"q": spellings[0]}).context["sections"]:
                assert person.web.get(section.hits[0].url).status_code == 200, section


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL folds case by its own locale")
def test_accented_letters_are_found_in_either_case(cast):
    Firm.objects.create(name="Société (Ωμέγα)")
    for typed, count in (("SOCIÉTÉ", 1), ("(ΩΜΈΓΑ", 1), ("SOCIÉT.", 0)):
        assert Firm.objects.filter(name__icontains=typed).count() == count
        assert ("Société" in cast.ops.web.get("/search/", {"q": typed}).text) == bool(count)
    assert Firm.objects.filter(name__iexact="SOCIÉTÉ (ΩΜΈΓΑ)", name__istartswith="SOCIÉ").exists()
    assert not Firm.objects.filter(name__iexact="SOCIÉTÉ").exists()


def test_a_request_is_shown_with_what_it_does_and_where_it_stands(cast, filed):
    [hit] = cast.viewer.web.get("/search/", {"q": filed.reference}).context["sections"][0].hits
    assert hit.detail.startswith("Enable MTP for AAAA and BBBB") and hit.status == "Approved"


def test_a_firm_cannot_tell_another_firms_record_from_none(cast, filed):
    def page(typed):
        text = cast.delta.web.get("/search/", {"q": typed}).text
        return re.search("<main.*</main>", text, re.DOTALL)[0].replace(typed, "", 2)

    others = ["Alpha", "1001", "AAAA", filed.reference, f"group {filed.group_ids[0]}", ORDER_ID, "Desk-7 a"]
    for typed in [*others, "Secret plans"]:
        assert page(typed) == page("QQQQ"), typed
    assert "Nothing that Delta can see matches" in page("QQQQ")
    assert "login" in cast.nobody.web.get("/search/?q=AAAA").url


def test_a_client_id_that_was_used_again_gives_the_latest_first(cast):
    for person, order_id, day in ((cast.alpha, "A1", 25), (cast.delta, "D1", 26), (cast.alpha, "A2", 27)):
        add_order(person, order_id, "same", day)
    assert found(cast.viewer, "same") == {"Orders": ["Order A2", "Order A1"]}
    assert found(cast.ops, "same") == {"Orders": ["Order A2", "Order D1", "Order A1"]}


def test_the_exact_match_leads_and_the_rest_are_cut_short(cast):
    permit = cast.alpha.firm.permits.get()
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=f"Z{n or ''}") for n in range(40))
    Security.objects.bulk_create(Security(symbol=f"A{n}", name="Zinc") for n in range(40))
    Security.objects.create(symbol="Z", name="Last")
    hits = found(cast.viewer, "z")
    assert [(titles[0], len(titles)) for titles in hits.values()] == [("Z", 10), ("Z", 10)]
    assert cast.viewer.web.get("/search/?q=z").text.count("These are the first 10") == 2


def test_odd_text_finds_nothing_and_bad_text_is_explained(cast, filed):
    for typed in ["", "  ", "%", "_", "\\", "9" * 30, "²²²²²", "\u200b", "-" * 100, "<img src=x>", "order"]:
        assert found(cast.ops, typed) == {}, typed
    assert "<img" not in cast.ops.web.get("/search/", {"q": "<img src=x>"}).text
    page = cast.ops.web.get("/search/", {"q": "x" * 101}).text
    assert "at most 100 characters" in page and "x" * 101 in page
    assert "There is a problem" in cast.ops.web.get("/search/?q=%00").text


def test_orders_and_accounts_are_found_by_index(cast, filed):
    for person in (cast.viewer, cast.ops):
        for table, keys in (
            ("market_order", ("(id=?", "<expr>=?")),
            ("accounts_tradingaccount", ("symbol=?", "symbol>?")),
        ):
            steps = [
                step
                for each in plans(person, "/search/?q=aa", table)
                for step in each
                if f" {table} " in f"{step} "
            ]
            assert steps and all(any(key in step for key in keys) for step in steps), steps


def test_search_messages_and_the_trail_in_a_browser(cast, visit, filed):
    inspector, page = Inspector(), visit(cast.alpha, "/notices/")
    inspector.audit(page, "messages")
    page.get_by_role("button", name="Mark all as read").click()
    page.wait_for_load_state()
    assert page.get_by_text("Unread", exact=True).count() == 0
    box = page.locator("header").get_by_role("searchbox")
    box.fill(f"mtp {filed.pk}")
    box.press("Enter")
    page.get_by_role("link", name=filed.reference).click()
    page.get_by_role("link", name="In the audit trail").click()
    page.locator("tbody summary").first.click()
    assert page.get_by_text("request.approved").is_visible()
    inspector.audit(page, "trail")
    inspector.tour(page, search="/search/?q=a", search_none="/search/?q=QQQQ")
    inspector.audit(visit(cast.ops, "/audit/"), "trail-staff")
    assert inspector.faults == []


def test_a_signed_review_is_found_by_its_reference_and_only_by_its_readers(cast):
    review = sign(cast.alpha)
    for reader in (cast.viewer, cast.regulator):
        assert found(reader, f"str {review.pk}") == {"Monthly reviews": [review.reference]}
    assert found(cast.delta, review.reference) == {}
    assert "Monthly reviews" not in found(cast.alpha, str(review.pk))
