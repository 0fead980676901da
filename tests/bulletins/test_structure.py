"""The structure of a real bulletin, wherever it is shown: page, PDF, mail, feed and REST."""

import io
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from bulletins import services, subscriptions
from bulletins.models import Bulletin
from core.models import Mail
from tests.browsing import Inspector
from tests.bulletins import samples


def pdf_pages(cast, url):
    return PdfReader(io.BytesIO(cast.nobody.web.get(f"{url}pdf/").content)).pages


def words(pages):
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_a_week_like_the_real_one(cast):
    rule, _, circular, issue = samples.publish_week(cast)
    change = "within [<del>five</del>] <ins>two</ins> trading days"
    assert change in cast.nobody.web.get(rule).text
    page = cast.nobody.web.get(circular).text
    assert all(each in page for each in ('href="https://www.example.com"', "Trading halts", "(312) 555-0102"))
    page = cast.nobody.web.get(issue).text
    assert all(each in page for each in ("is how it does so", 'href="mailto:members@example.com"'))

    printed = words(pdf_pages(cast, issue))
    for once in (
        "is how it does so",
        "members@example.com",
        "within [five] two trading days",
        "A group may hold a single account.",
        "See filing SR-CHX-2013-20.",
        "More is at https://example.com/mtp.",
        "Issuer's website https://www.example.com",
    ):
        assert printed.count(once) == 1, once
    # The chart's headings repeat on its second page, and so does their footnote.
    assert printed.count("The incoming order asks for an action.") == 2
    assert not [markup for markup in ("<ins>", "<u>", "~~", "++", "[^") if markup in printed]

    subscriptions.send_issues({"id": Bulletin.objects.get(series="weekly").pk})
    letter = Mail.objects.get(to="reader@example.com").body
    assert "Fees are due in [deleted: five] [added: ten] days.[1]\n\n[1] Trading days." in letter
    assert "is how it does so" in letter
    assert "CONTACTS\nMember Regulation, (312) 555-0101, members@example.com" in letter

    feed = ElementTree.fromstring(cast.nobody.web.get("/bulletins/feed/").content)
    weekly, etf, _, legal = (entry.text for entry in feed.findall("{*}entry/{*}summary"))
    assert (change in legal, "https://www.example.com" in etf, 'href="#' in legal) == (True, True, False)
    assert (
        f'href="{cast.nobody.api.get("/api/v1/bulletins/?series=legal").json()["results"][0]["url"]}"'
        in weekly
    )

    weekly, etf, _, legal = cast.nobody.api.get("/api/v1/bulletins/").json()["results"]
    assert (legal["body"], change in legal["body_html"]) == (samples.RULE_CHANGE.strip(), True)
    assert etf["etf"]["issuer_website"] == "https://www.example.com"
    assert etf["contacts"] == [{"name": "Chief Regulatory Officer", "phone": "(312) 555-0102", "email": ""}]
    assert "is how it does so" in weekly["masthead"]


@pytest.mark.parametrize("marks", ["[^a][^b]", "[^a]<ins>[^b]</ins>", "[^a] and[^b] again[^a][^b]"])
def test_the_pdf_keeps_footnote_marks_apart(cast, publish, marks):
    bulletin = publish(body=f"Fees{marks} are due.\n\n[^a]: One.\n[^b]: Two.")
    assert "1 2 are due" in words(pdf_pages(cast, bulletin.get_absolute_url()))


@pytest.mark.parametrize("body", ["<u>Words</u>", "++Words++", "~~Words~~"])
def test_the_pdf_draws_a_line_for_each_mark(cast, publish, body):
    def strokes(text):
        page = pdf_pages(cast, publish(body=text).get_absolute_url())[0]
        return [operator for _, operator in page.get_contents().operations].count(b"S")

    assert strokes(body) > strokes("Words")


@pytest.mark.parametrize(
    "body",
    [
        "word[^1]\n\n[^1]:",
        "[^1]: word[^1]",
        "# <del>word[^1]</del>\n\n[^1]: - a\n\n    | b |\n    | - |",
        "| |\n| - |\n\nword",
        "<del>\n\n    word\n\n</del>",
        "> " * 11 + "| word |\n" + "> " * 11 + "| - |",
        "- " * 9 + "<u><sup>word</sup></u>",
    ],
)
def test_odd_markup_still_prints(cast, publish, body):
    assert "word" in words(pdf_pages(cast, publish(body=body).get_absolute_url()))


def test_a_draft_warns_of_stray_markup_and_of_snap_with_no_word_on_mtp(cast):
    def page(body):
        draft = services.save_draft(cast.ops.actor, series="legal", title="A", body=body)
        return cast.ops.web.get(f"{draft.get_absolute_url()}publish/").text

    assert "&lt;ins&gt; will be printed as typed" in page("<ins>a")
    assert "does not apply in SNAP auctions or to crosses" in page("SNAP starts on Monday.")
    assert "or to crosses" in page("The Sub-Second Non-Displayed Auction Process starts on Monday.")
    assert "use &lt;ins&gt; or &lt;del&gt;" in page("Rule 5++(b)++ applies.")
    assert "callout warning" not in page("SNAP starts on Monday. MTP does not apply in it.")


def test_the_confirmation_says_what_a_circular_does_to_trading(cast, publish):
    def effects(**fields):
        draft = services.save_draft(cast.ops.actor, series="etf", body="Text", **facts | fields)
        return cast.ops.web.get(f"{draft.get_absolute_url()}publish/").context["effects"]

    facts = samples.CIRCULAR | {"issuer_website": "", "contacts": []}
    assert effects()[-1] == "BOND can be traded from Friday 29 November 2013."
    mistaken = publish("etf", **facts | {"symbol": "BNOD"})
    assert effects(corrects=mistaken)[-1] == "BNOD, which has not yet traded, is removed."


def test_the_pages_in_a_browser(visit, cast):
    _, memorandum, circular, issue = samples.publish_week(cast)
    inspector, page = Inspector(), visit(cast.ops, "/bulletins/drafts/new/legal/")
    page.get_by_label("Title").fill("Another rule change")
    page.get_by_label("Text", exact=True).fill(f"{samples.RULE_CHANGE}\nA slip.[^2]")
    inspector.audit(page, "editor")
    page.get_by_role("button", name="Save and preview").click()
    inspector.audit(page, "draft")
    page.get_by_role("button", name="Publish now").click()
    inspector.audit(page, "confirm")
    assert Bulletin.objects.filter(published_at=None).count() == 1
    page.get_by_role("button", name="Confirm and publish").click()
    page.get_by_role("link", name="Footnote 1", exact=True).click()
    assert "a single account" in page.locator(":target").inner_text()
    services.save_draft(cast.ops.actor, series="legal", title="A draft", body="Text")
    pages = {"memorandum": memorandum, "circular": circular, "issue": issue}
    inspector.tour(page, bulletins="/bulletins/", drafts="/bulletins/drafts/", **pages)
    assert inspector.faults == []
