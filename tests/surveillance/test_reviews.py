"""Signing off a month's self-trades: who may, what is due, and that what was signed stays so."""

import hashlib
import json
from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader

from core import audit
from core.models import AuditRow
from surveillance import ledger, review_content, selectors, services
from surveillance.models import Review
from tests.cast import Person
from tests.mtp.filing import SIGNED, approve, disable, enable, group
from tests.surveillance.meetings import prevented, traded

NOVEMBER = "/self-trades/reviews/2013-11/"


def opened(who, path=NOVEMBER, note="Two desks met. We are grouping them."):
    """The form as the page gives it, filled in."""
    page = who.web.get(path).context
    return SIGNED | {"note": note, "seen": page["figures"].fingerprint, "follows": page["follows"]}


def sign(who, path=NOVEMBER, **more):
    assert who.web.post(path, opened(who, path, **more)).status_code == 302
    return Review.objects.first()


def pdf_of(who, review):
    return who.web.get(f"/self-trades/reviews/{review.pk}/pdf/").content


def text_of(pdf):
    pages = PdfReader(BytesIO(pdf)).pages
    return " ".join(
        " ".join(page.extract_text() for page in pages).replace("\u2068", "").replace("\u2069", "").split()
    )


def tables(review):
    return {each["title"]: each["rows"] for each in json.loads(review.content)["sections"]}


def test_the_pdf_holds_the_month_and_the_audit_digest_and_never_changes(cast, set_time):
    traded("AAAA", "BBBB", 70)
    approve(cast, enable(cast.alpha, "AAAA BBBB DDDD"))
    set_time("2013-11-29T10:00")
    prevented("AAAA", "DDDD", 55)
    traded("WXYZ", "WXYZ")
    set_time("2013-12-02T10:00")
    traded("CCCC", "CCCC")
    review = sign(cast.alpha, note='Two desks met. #panic("x") *So*\nWe grouped them.')
    row = AuditRow.objects.get(action="review.signed")
    assert row.after["digest"] == hashlib.sha256(review.content.encode()).hexdigest()
    assert audit.verify(review.audit_digest) == (row.pk, row.digest)
    assert ["Two desks met" in who.web.get("/audit/").text for who in (cast.viewer, cast.delta)] == [
        True,
        False,
    ]

    cast.alpha.firm.name = "Renamed"
    cast.alpha.firm.save()
    pdf = pdf_of(cast.viewer, review)
    text = text_of(pdf)
    for part in (
        "Review of self-trades, November 2013 Firm Alpha",
        "Friday 1 November 2013 to Saturday 30 November 2013",
        '#panic("x") *So* We grouped them.',
        "Firm Principal, Compliance Officer (user alpha)",
        "Cancel incoming (N) AAAA, BBBB, DDDD",
        "27 Nov, 10:00:00 CT XYZ AAAA BBBB 70 10.00 Neither AAAA nor BBBB",
        "29 Nov, 10:00:00 CT XYZ AAAA Another firm 55",
        row.digest,
    ):
        assert part in text
    assert not [word for word in ("WXYZ", "CCCC", "Renamed") if word in text]
    traded("AAAA", "AAAA", at="2013-11-29T11:00")
    assert pdf_of(cast.regulator, review) == pdf


def test_the_groups_are_given_span_by_span_with_each_change(cast, set_time):
    (pk,) = approve(cast, enable(cast.alpha, "AAAA BBBB")).group_ids
    set_time("2013-12-03T10:00")
    changed = approve(cast, enable(cast.alpha, group("AAAA CCCC", "B", pk)))
    set_time("2013-12-09T10:00")
    ended = disable(cast.alpha, "AAAA CCCC")
    approve(cast, enable(cast.omega, "WXYZ"))
    set_time("2013-12-20T10:00")
    approve(cast, enable(cast.alpha, "BBBB", start="2014-01-02"))
    set_time("2014-01-02T10:00")
    found = tables(sign(cast.alpha, "/self-trades/reviews/2013-12/"))
    assert found["MTP groups in force"] == [
        [str(pk), "Sun 1 Dec 2013", "Tue 3 Dec 2013", "Cancel incoming (N)", "AAAA, BBBB"],
        [str(pk), "Wed 4 Dec 2013", "Mon 9 Dec 2013", "Cancel both (B)", "AAAA, CCCC"],
    ]
    assert found["Changes to the groups"] == [
        [
            "Wed 4 Dec 2013",
            str(pk),
            changed.reference,
            "Joined: CCCC. Left: BBBB. The default action became Cancel both (B).",
        ],
        ["Tue 10 Dec 2013", str(pk), ended.reference, "From this day the firm has no account in this group."],
    ]
    assert [row[:3] for row in found["Requests that took effect"]] == [
        [changed.reference, "Wed 4 Dec 2013", changed.summary],
        [ended.reference, "Tue 10 Dec 2013", ended.summary],
    ]
    approved, lapsed = (row[4] for row in found["Requests that took effect"])
    assert approved.endswith("Trading Operations")
    assert lapsed == "Nobody decided it, so it counts as approved"
    assert "BBBB leaves and loses MTP" in cast.viewer.web.get("/self-trades/reviews/2013-12/").text


def test_only_the_firms_principal_signs_and_only_the_firm_and_staff_read(cast):
    form = opened(cast.alpha)
    others = (cast.viewer, cast.trader, cast.ops, cast.regulator, cast.nobody)
    assert [who.web.post(NOVEMBER, form).status_code for who in others] == [403, 403, 403, 403, 302]
    assert not Review.objects.exists()
    review = sign(cast.alpha)
    readers = (cast.viewer, cast.ops, cast.regulator, cast.delta, cast.nobody)
    for path in (f"/self-trades/reviews/{review.pk}/", f"/self-trades/reviews/{review.pk}/pdf/"):
        assert [who.web.get(path).status_code for who in readers] == [200, 200, 200, 404, 302]
    for query in ("", "?format=csv", "?sort=-month"):
        listed = [review.reference in who.web.get(f"/self-trades/reviews/{query}").text for who in readers]
        assert listed == [True, True, True, False, False]
    for month in ("2013-12", "2013-13", "1999-12", "0000-01"):
        assert cast.alpha.web.get(f"/self-trades/reviews/{month}/").status_code == 404
        assert cast.alpha.web.post(f"/self-trades/reviews/{month}/", form).status_code == 404


def test_a_month_falls_due_when_it_ends_whatever_was_signed_before(cast, set_time, django_assert_num_queries):
    def standing():
        rows = cast.viewer.web.get("/self-trades/reviews/").context["rows"]
        due = "Review the self-trades of November 2013" in cast.viewer.web.get("/home/").text
        with django_assert_num_queries(1):
            return [row.status for row in rows], due, selectors.waiting_count(cast.viewer.actor)

    traded("AAAA", "BBBB")
    assert standing() == (["Not ended", "Nothing to review"], False, 0)
    interim = sign(cast.alpha)
    assert standing() == (["Interim signed", "Nothing to review"], False, 0)
    assert "The month had not ended" in text_of(pdf_of(cast.alpha, interim))
    set_time("2013-12-01T00:00")
    assert standing() == (["Not ended", "To review"], True, 1)
    assert [selectors.waiting_count(who.actor) for who in (cast.delta, cast.ops)] == [0, 0]
    assert (interim.interim, sign(cast.alpha).interim) == (True, False)
    assert standing() == (["Not ended", "Signed off"], False, 0)


def test_pressing_twice_signs_once_and_a_colleague_is_told_of_a_sign_off_that_they_missed(cast):
    colleague = Person("alpha2", cast.alpha.firm, "principal")
    mine, theirs = opened(cast.alpha), opened(colleague, note="Mine too")
    assert len({cast.alpha.web.post(NOVEMBER, mine).url for _ in range(2)}) == 1
    first = Review.objects.get()
    refused = colleague.web.post(NOVEMBER, theirs).text
    assert (f"meanwhile, as {first.reference}" in refused, "Mine too" in refused) == (True, True)
    second = sign(colleague, note="Mine too")
    assert [each.note for each in Review.objects.all()] == ["Mine too", mine["note"]]
    assert second.reference in cast.alpha.web.get(f"/self-trades/reviews/{first.pk}/").text


def test_nothing_is_signed_that_the_signer_did_not_see(cast, monkeypatch):
    form = opened(cast.alpha)
    traded("AAAA", "BBBB")
    refused = cast.alpha.web.post(NOVEMBER, form)
    assert ("has moved on" in refused.text, form["note"] in refused.text) == (True, True)
    form["seen"] = refused.context["figures"].fingerprint
    assert f'name="seen" value="{form["seen"]}"' in refused.text

    monkeypatch.setattr(ledger, "TRANSACTIONS_PER_REQUEST", 1)
    monkeypatch.setattr(ledger, "ROWS_PER_TRANSACTION", 1)
    traded("AAAA", "BBBB")
    traded("AAAA", "BBBB")
    assert (
        "still reading the latest trades, so nothing was signed" in cast.alpha.web.post(NOVEMBER, form).text
    )
    assert not Review.objects.exists()


@pytest.mark.parametrize(
    "change, error",
    [
        ({"note": " "}, "Enter a note"),
        ({"note": "x" * 2001}, "at most 2000 characters"),
        ({"signer_name": "A\u202eB"}, "Remove the control characters"),
        ({"acknowledged": ""}, "Confirm that you have reviewed"),
    ],
)
def test_a_bad_answer_is_named(cast, change, error):
    assert error in cast.alpha.web.post(NOVEMBER, opened(cast.alpha) | change).text
    assert not Review.objects.exists()


def test_a_long_list_is_cut_and_says_so(cast, monkeypatch):
    monkeypatch.setattr(review_content, "MAX_ROWS", 2)
    for qty in (1, 2, 3):
        traded("AAAA", "BBBB", qty)
    review = services.sign_review(cast.alpha.actor, date(2013, 11, 1), note="Seen", **SIGNED)
    assert [row[4] for row in tables(review)["Self-trades"]] == ["1", "2"]
    text = text_of(pdf_of(cast.alpha, review))
    assert ("The first 2 of 3." in text, "3, for 6 shares" in text) == (True, True)


def test_content_that_was_tampered_with_is_not_typeset(cast):
    review = sign(cast.alpha)
    Review.objects.update(content=review.content.replace("Two desks", "No desks"))
    assert cast.alpha.web.get(f"/self-trades/reviews/{review.pk}/pdf/").status_code == 409


def test_a_quiet_month_says_none(cast):
    assert "Self-trades None. Prevented matches None." in text_of(pdf_of(cast.alpha, sign(cast.alpha)))


def test_a_month_before_the_firms_first_record_cannot_be_signed(cast, set_time):
    enable(cast.alpha, "AAAA BBBB")
    set_time("2014-03-03T10:00")
    assert cast.alpha.web.get(NOVEMBER).status_code == 200
    answer = cast.alpha.web.post("/self-trades/reviews/2013-10/", opened(cast.alpha))
    assert (answer.status_code, Review.objects.count()) == (404, 0)
    assert "no record before November 2013" in answer.text


def test_a_word_that_is_wider_than_the_page_is_broken_and_printed_whole(cast):
    link = "https://example.com/" + "x" * 300
    pdf = pdf_of(cast.alpha, sign(cast.alpha, note=link))
    lines = PdfReader(BytesIO(pdf)).pages[0].extract_text().splitlines()
    assert max(line.count("x") for line in lines) < 80
    assert link in text_of(pdf).replace(" ", "")
