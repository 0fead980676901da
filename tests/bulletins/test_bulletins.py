"""Drafting, numbering, publishing and correcting bulletins."""

import io
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from xml.etree import ElementTree

import pytest
from django import db
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from bulletins import services
from bulletins.confirmation import effects
from bulletins.models import Bulletin
from bulletins.templatetags.bulletins import markdown
from core import clock, outbox
from core.errors import Conflict
from core.services import declare_closure
from market.models import Security
from tests.bulletins.samples import CIRCULAR, write_and_publish
from tests.confirming import confirmation
from tests.market.listed import LONG_NAME
from tests.market.trading import post_order

NOTICE = {"title": "Early close", "body": "We close at **noon**."}
ETF = {
    "security": "A Fund",
    "symbol": "FUND",
    "issuer": "A Trust",
    "listing_market": "Elsewhere",
    "first_trading_day": date(2013, 11, 29),
}


def public(cast):
    paths = (
        "/bulletins/?q=early",
        "/bulletins/?format=csv",
        "/bulletins/latest/",
        "/bulletins/feed/",
        "/api/v1/bulletins/",
    )
    return ["Early close" in cast.nobody.web.get(path).text for path in paths]


def test_a_draft_and_its_exhibit_are_nowhere_public_until_it_is_published(cast):
    url = cast.ops.web.post("/bulletins/drafts/new/participant/", NOTICE).url
    cast.ops.web.post(f"{url}exhibits/", {"title": "Hours", "file": SimpleUploadedFile("a.PDF", b"%PDF-")})
    draft = Bulletin.objects.get()
    exhibit = f"exhibits/{draft.exhibits.get().pk}/"
    people = (cast.nobody, cast.alpha, cast.regulator, cast.ops)
    for path in ("", "pdf/", exhibit):
        assert [who.web.get(url + path).status_code for who in people] == [302, 403, 200, 200]
    assert cast.nobody.api.get(f"/api/v1/bulletins/{draft.pk}/").status_code == 404
    assert not any(public(cast))

    url = cast.ops.web.post(url, {"step": "publish"}).url
    assert [who.web.get(url).status_code for who in people] == [302, 403, 403, 200]
    press = confirmation(cast.ops, url)
    assert [who.web.post(url, press).status_code for who in people[1:3]] == [403, 403]
    assert "Publish this now?" in cast.ops.web.post(url).text
    assert not any(public(cast))
    assert cast.ops.web.post(url, press).url == cast.ops.web.post(url, press).url == "/bulletins/2013-001/"
    assert all(public(cast))
    assert "<strong>noon</strong>" in cast.nobody.web.get("/bulletins/2013-001/").text
    assert cast.nobody.web.get(f"/bulletins/2013-001/{exhibit}").content == b"%PDF-"


def test_each_series_has_its_own_numbers_by_chicagos_year(publish, set_time):
    numbers = [publish(series).reference for series in ("participant", "legal", "memorandum", "legal")]
    numbers.append(publish("etf", **ETF).reference)
    for moment in ("2014-01-01T05:59Z", "2014-01-01T06:00Z"):
        set_time(moment)
        numbers.append(publish().reference)
    assert numbers == [
        "2013-001",
        "L-2013-01",
        "MR-13-01",
        "L-2013-02",
        "ETF-013-001",
        "2013-002",
        "2014-001",
    ]


def test_publishing_at_once_leaves_no_gap_and_no_repeat(transactional_db, cast):
    drafts = [
        services.save_draft(cast.ops.actor, series="legal", title=str(n), body="x").pk for n in range(8)
    ]
    services.discard(cast.ops.actor, drafts.pop(3))

    def publish(draft_id):
        try:
            return services.publish(cast.ops.actor, draft_id).number
        except Conflict:
            return 0
        finally:
            db.connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(publish, drafts * 2)) == [0] * 7 + [1, 2, 3, 4, 5, 6, 7]


def test_closing_days_while_others_publish_does_not_deadlock(transactional_db, cast):
    """Each takes the audit trail's lock and the bulletins' lock, so both must take them in one order."""
    actor = cast.ops.actor
    drafts = [services.save_draft(actor, series="legal", title=str(n), body="x").pk for n in range(5)]
    steps = [partial(services.publish, actor, draft_id) for draft_id in drafts]
    for n in range(5):
        steps.insert(2 * n, partial(declare_closure, actor, day=date(2013, 12, 2 + n), reason="Storm"))

    def run(step):
        try:
            step()
        finally:
            db.connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, steps))
    assert (Bulletin.objects.filter(place=None).count(), Bulletin.objects.count()) == (5, 10)


def test_only_what_was_previewed_is_published_and_at_its_time(cast, set_time):
    actor = cast.regulator.actor
    draft = services.save_draft(actor, series="legal", **NOTICE)
    web, url, later = (
        cast.regulator.web,
        draft.get_absolute_url(),
        {"step": "schedule", "at": "2013-11-27T12:00"},
    )
    assert "later than now" in web.post(url, later | {"at": "2013-11-27T09:00"}).text
    assert "Enter a date and a time" in web.get(f"{url}publish/?at=soon").text
    confirm = web.post(url, later).url
    assert "Publish this on Wednesday 27 November 2013, 12:00 CT?" in web.get(confirm).text
    assert Bulletin.objects.get().publish_at is None
    press = confirmation(cast.regulator, confirm)
    web.post(confirm, press)
    assert Bulletin.objects.get().publish_at is not None
    edited = services.save_draft(actor, draft.pk, body="At one.")
    assert edited.publish_at is None
    for address in (confirm, f"{url}publish/"):
        refusal = web.post(address, press).text
        assert ("has changed since you read it" in refusal, "At one." in refusal) == (True, True)
    with pytest.raises(Conflict, match="Somebody changed"):
        services.publish(actor, draft.pk, revision=draft.revision)
    web.post(confirm, confirmation(cast.regulator, confirm))
    for moment, out in (("2013-11-27T11:59", False), ("2013-11-27T12:00", True)):
        set_time(moment)
        services.sweep()
        assert all(public(cast)) is out


def test_a_published_notice_never_changes_and_its_correction_links_to_it(cast, publish):
    notice, actor = publish("legal"), cast.ops.actor
    for change in (
        lambda: services.save_draft(actor, notice.pk, title="Other"),
        lambda: services.attach(actor, notice.pk, title="Late", filename="a.txt", content=b"x"),
        lambda: services.discard(actor, notice.pk),
    ):
        with pytest.raises(Conflict, match="never changes"):
            change()
    cast.ops.web.post("/bulletins/L-2013-01/correct/", NOTICE)
    assert "corrected by" not in cast.nobody.web.get("/bulletins/L-2013-01/").text
    services.publish(actor, Bulletin.objects.get(corrects=notice).pk)
    assert 'corrected by <a href="/bulletins/L-2013-02/"' in cast.nobody.web.get("/bulletins/L-2013-01/").text
    assert 'corrects <a href="/bulletins/L-2013-01/"' in cast.nobody.web.get("/bulletins/L-2013-02/").text


def test_a_circular_makes_its_symbol_tradable_from_its_day_and_no_sooner(host, cast, publish, set_time):
    mistaken = publish("etf", **ETF | {"symbol": "FNUD"})
    publish("etf", corrects=mistaken, **ETF)
    publish("etf", **ETF | {"symbol": "XYZ", "first_trading_day": date(2013, 12, 2)})
    outbox.sweep()
    assert list(Security.objects.values_list("symbol", "first_trading_day")) == [
        ("FUND", date(2013, 11, 29)),
        ("XYZ", None),
    ]
    assert post_order(cast.alpha, "AAAA", "buy", symbol="FUND").json()["reason"] == "unknown_symbol"
    set_time("2013-11-29T06:00")
    assert post_order(cast.alpha, "AAAA", "buy", symbol="FUND").status_code == 201
    assert cast.nobody.api.get("/api/v1/bulletins/?q=fnud").json()["results"][0]["etf"]["issuer"] == "A Trust"


def test_a_circular_for_an_ended_symbol_says_that_it_stays_ended(cast):
    Security.objects.create(symbol="OLD", name="Old", last_trading_day=date(2013, 11, 1))
    draft = Bulletin(series="etf", symbol="OLD", first_trading_day=date(2013, 11, 29))
    said = effects(draft, clock.now(), is_later=False)
    assert "OLD has a last trading day, Friday 1 November 2013, which stays" in " ".join(said)


@pytest.mark.parametrize("symbol", ["ABR$D", "Q^#", "Q-A*"])
def test_a_circular_takes_a_symbol_with_marks_and_a_long_name(cast, symbol):
    typed = CIRCULAR | {"symbol": symbol.lower(), "security": LONG_NAME}
    address = write_and_publish(cast.regulator, "/bulletins/drafts/new/etf/", **typed)
    assert Security.objects.get(symbol=symbol).name == LONG_NAME
    pages = PdfReader(io.BytesIO(cast.nobody.web.get(f"{address}pdf/").content)).pages
    printed = "".join("".join(page.extract_text() for page in pages).split())
    assert symbol in printed and "".join(LONG_NAME.split()) in printed
    assert address in cast.nobody.web.get("/bulletins/", {"q": symbol}).text


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"first_trading_day": "2013-11-28"}, "closed on Thursday"),
        ({"symbol": "A B"}, "capital letters"),
        ({"body": "a\x0bb"}, "control characters"),
        ({"contacts": "A\x01 desk, 312 555 0100"}, "control characters"),
        ({"contacts": "A desk, 312 555 0100\nAnother"}, "Contact 2 needs a phone number or an e-mail"),
        ({"contacts": "a@example.com"}, "Contact 1 needs the name"),
        ({"contacts": "A desk, a@b"}, "address that is not valid"),
        ({"contacts": "A, a@example.com\n" * 21}, "at most 20 contacts"),
        ({"issuer_website": "javascript:alert(1)"}, "Enter a web address"),
        ({"issuer_website": "ftp://example.com"}, "Enter a web address"),
    ],
)
def test_a_bad_circular_is_explained(cast, fault, message):
    assert message in cast.regulator.web.post("/bulletins/drafts/new/etf/", NOTICE | ETF | fault).text


def test_the_pdf_and_the_feed_hold_any_markdown_as_text(cast, publish):
    body = "# A\n\n3. `b`\n   - *c* [d](https://example.com)\n\n"
    body += "| e | f |\n| - | - |\n| #panic() | <g> |\n\n> ~~h~~\n\n---\n\n    i\n"
    for text in (body, ">" * 200 + " *" * 2000 + "deep", "*a " * 3000 + "b" + " a*" * 3000):
        content = cast.nobody.web.get(f"{publish(title='<b>&', body=text).get_absolute_url()}pdf/").content
        printed = "".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
        assert all(
            each in printed for each in (["<b>&", "#panic()", "<g>", "3."] if text == body else ["<b>&"])
        )
    feed = ElementTree.fromstring(cast.nobody.web.get("/bulletins/feed/").content)
    assert feed.find("{*}entry/{*}title").text == "Participant services notice 2013-003: <b>&"


@pytest.mark.parametrize(
    ("text", "forbidden"),
    [
        ("<script>alert(1)</script>", "<script"),
        ("[a](javascript:alert(1))", "href"),
        ("![a](https://example.com/a.png)", "<img"),
    ],
)
def test_markup_stays_text(text, forbidden):
    assert forbidden not in markdown(text)
