"""The header: its sections, the counts of what waits, and the menu on a phone."""

import pytest
from playwright.sync_api import expect

from accounts import services
from accounts.models import AccountRequest, Permit
from chxportal.navigation import navigation_for
from tests.browsing import Inspector, axe_violations
from tests.mtp.filing import approve, enable, sign


def items(person, path="/"):
    return [item for section in navigation_for(person.actor, path).sections for item in section.items]


def counts(person, *labels):
    return {item.label: item.count for item in items(person) if item.count and item.label in labels}


@pytest.mark.slow
@pytest.mark.parametrize("who", ["alpha", "trader", "viewer", "ops", "regulator"])
def test_each_link_opens_for_those_who_are_offered_it_and_is_then_marked(host, cast, who):
    person = getattr(cast, who)
    for item in items(person):
        assert person.web.get(item.path).status_code == 200, item
        assert [each.label for each in items(person, item.path) if each.current != "false"] == [item.label]


def test_a_visitor_is_offered_only_public_pages(cast):
    for section in navigation_for(None, "/").sections:
        assert {cast.nobody.web.get(item.path).status_code for item in section.items} == {200}


@pytest.mark.parametrize(
    ("path", "section", "link"),
    [
        ("/requests/7/sign/", "MTP", "Requests"),
        ("/permits/", "Firms", "Accounts"),
        ("/load/securities/", "Operations", "Securities"),
        ("/bulletins/drafts/3/", "Bulletins", "Drafts"),
        ("/bulletins/2013-047/", "Bulletins", "Bulletins"),
    ],
)
def test_a_deeper_page_marks_the_link_above_it(cast, path, section, link):
    current = navigation_for(cast.ops.actor, path).current
    assert (current.label, [item.label for item in current.items if item.current == "true"]) == (
        section,
        [link],
    )


def test_a_request_is_counted_for_whoever_must_act_next(cast):
    def waiting():
        people = (cast.alpha, cast.viewer, cast.delta, cast.ops, cast.regulator)
        return [counts(person, "Requests", "Approval queue") for person in people]

    request = enable(cast.delta, "AAAA DDDD")
    assert waiting() == [{"Requests": 1}, {}, {}, {}, {}]
    sign(cast.alpha, request)
    assert waiting() == [{}, {}, {}, {"Approval queue": 1}, {}]
    approve(cast, request)
    assert waiting() == [{}] * 5


def test_a_link_appears_while_something_waits_and_its_count_stops_at_99(cast):
    assert "Account requests" not in [item.label for item in items(cast.ops)]
    permit = Permit.objects.get(firm=cast.alpha.firm)
    asked = services.ask_for_account(cast.alpha.actor, permit=permit, symbol="", purpose="A customer")
    assert counts(cast.ops, "Account requests") == {"Account requests": 1}
    AccountRequest.objects.bulk_create(
        AccountRequest(permit=permit, asked_at=asked.asked_at) for _ in range(120)
    )
    assert '<span class="count">99+' in cast.ops.web.get("/queue/").text


def test_on_a_phone_the_header_is_short_and_its_menu_needs_no_script(visit, cast, settings):
    settings.DEMO = True
    enable(cast.delta, "AAAA DDDD")
    page = visit(cast.alpha, "/home/", viewport={"width": 375, "height": 667}, java_script_enabled=False)
    assert page.locator("header").bounding_box()["height"] < 130
    expect(page.get_by_role("link", name="Audit trail")).to_be_hidden()
    page.get_by_role("button", name="Menu").click()
    expect(page.get_by_role("link", name="Requests 1 waiting")).to_be_visible()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    page.get_by_role("link", name="Audit trail").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Audit trail")


def test_the_header_passes_axe_with_its_menu_open_or_shut(visit, cast, settings):
    settings.DEMO = True
    approve(cast, enable(cast.alpha, "BBBB"))
    enable(cast.delta, "AAAA DDDD")
    inspector = Inspector()
    page = visit(cast.alpha, "/home/")
    inspector.audit(page, "header-firm")
    page.get_by_role("link", name="MTP 1 waiting").click()
    page.get_by_role("link", name="Coverage").click()
    inspector.audit(page, "coverage")
    page.set_viewport_size({"width": 375, "height": 667})
    assert axe_violations(page) == []
    page.get_by_role("button", name="Menu").click()
    assert axe_violations(page) == []
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Sign out")).to_be_hidden()
    assert inspector.faults == []


def test_back_to_a_form_that_had_errors_shows_the_form(visit, cast):
    page = visit(cast.alpha, "/sublevels/new/")
    page.get_by_role("main").get_by_role("button").click()
    expect(page.get_by_text("There is a problem")).to_be_visible()
    page.goto("/home/")
    page.go_back()
    expect(page.get_by_role("main").get_by_label("Account")).to_be_visible()
