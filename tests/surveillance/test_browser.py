"""A compliance officer's way from the home page to a group and a signed review, in a real browser."""

from surveillance.models import Alert, Review
from tests.browsing import Inspector
from tests.mtp.filing import approve, enable
from tests.surveillance.meetings import add_accounts, prevented, traded


def test_from_self_trades_to_a_group_and_a_signed_review(visit, cast, set_time):
    add_accounts(cast.alpha.firm, "EEEE FFFF")
    set_time("2013-11-05T10:00")
    approve(cast, enable(cast.alpha, "EEEE FFFF DDDD"))
    for day in (7, 8, 12, 13, 14, 18, 20, 21, 25, 26):
        traded("AAAA", "BBBB", 300, at=f"2013-11-{day:02}T09:15", times=day % 3)
        prevented("EEEE", "FFFF", at=f"2013-11-{day:02}T10:40", times=day % 5)
    set_time("2013-11-27T10:00")
    traded("EEEE", "FFFF", 1200, capacity="agency")
    traded("CCCC", "CCCC", mtp="I")
    prevented("EEEE", "DDDD")
    set_time("2013-12-02T10:00")
    inspector, page = Inspector(), visit(cast.alpha, "/home/")
    inspector.audit(page, "home-with-self-trades")
    page.get_by_role("link", name="See the proposed group").click()
    inspector.audit(page, "self-trades")
    page.get_by_role("link", name="Ask for this group").click()
    assert page.locator("input:checked").evaluate_all("all => all.map(each => each.value)") == [
        *("AAAA", "BBBB", "N")
    ]
    inspector.tour(
        page, pairs="/self-trades/by-pair/", prevented="/prevented-matches/", months="/self-trades/reviews/"
    )
    page.get_by_role("link", name="November 2013").click()
    inspector.audit(page, "month")
    page.get_by_label("Your note").fill("Two desks met. We are grouping them.")
    page.get_by_label("I am an authorized principal").check()
    page.get_by_label("Your full name").fill("Firm Principal")
    page.get_by_label("Your title").fill("Compliance Officer")
    page.get_by_role("button", name="Sign off November 2013").click()
    inspector.audit(page, "review")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    assert download.value.suggested_filename == f"{Review.objects.get().reference}-2013-11.pdf"

    page = visit(cast.regulator, "/surveillance/")
    page.get_by_role("link", name="Trades within Alpha").click()
    page.get_by_label("Owner", exact=True).select_option(label="regulator")
    page.get_by_role("button", name="Save the owner").click()
    inspector.audit(page, "alert")
    page.get_by_label("Note", exact=True).fill("The firm is grouping the accounts.")
    page.get_by_label("Outcome, if").select_option(label="Corrected by the firm")
    page.get_by_role("button", name="Close with this note").click()
    page.get_by_text("The alert is closed.").wait_for()
    assert Alert.objects.get().outcome == "corrected"
    inspector.tour(page, alerts="/surveillance/", signed_reviews="/self-trades/reviews/")
    assert inspector.faults == []
