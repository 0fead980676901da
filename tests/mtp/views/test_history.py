"""The browser's Back, Forward and Reload at every step of the forms, in a real browser with no JavaScript."""

import pytest

from mtp.models import Request
from tests.browsing import Inspector
from tests.mtp.forms.support import add_accounts
from tests.mtp.pages import DISABLE, ENABLE

STATE = """() => [
    document.querySelector("main").innerText,
    [...document.querySelectorAll("main :is(input, textarea, select):not([type=hidden], [type=file])")]
        .map(each => ["checkbox", "radio"].includes(each.type) ? each.checked : each.value),
]"""


class History:
    """Notes each page as it is left, and then goes through them all again."""

    def __init__(self, page):
        self.page, self.left = page, []

    def press(self, name):
        self.left.append(self.page.evaluate(STATE))
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=name).first.press("Enter")

    def assert_all_return(self):
        pages = [*self.left, self.page.evaluate(STATE)]
        for move, order in ((self.page.go_back, pages[-2::-1]), (self.page.go_forward, pages[1:])):
            for _, values in order:
                assert move().request.method == "GET"
                assert self.page.evaluate(STATE)[1] == values
                # Which also drops what the browser itself remembered of the boxes.
                assert self.page.reload().ok
                assert self.page.evaluate(STATE)[1] == values
        assert self.page.evaluate(STATE) == pages[-1]


def sign(history):
    history.page.get_by_label("I am an authorized principal").press("Space")
    history.page.get_by_label("Your full name").fill("Alpha Principal")
    history.page.get_by_label("Your title").fill("Compliance Officer")
    history.press("Sign and file")


def test_every_page_of_the_enable_form_returns_as_it_was_left(visit, cast):
    page = visit(cast.alpha, f"{ENABLE}?accounts=AAAA", java_script_enabled=False)
    history = History(page)
    page.get_by_label("Cancel resting").press("Space")
    history.press("Add another group")
    second = page.get_by_role("region", name="2nd group")
    second.get_by_label("Other accounts").fill("bbbb, dddd")
    history.press("Continue")
    assert "Choose a default action" in page.inner_text(".error-summary")
    second.get_by_label("Cancel both").press("Space")
    history.press("Continue")
    page.get_by_label("Your title").fill("CCO")
    history.press("Change the start date")
    page.get_by_label("Later start date").fill("2013-12-02")
    history.press("Continue")
    assert page.get_by_label("Your title").input_value() == "CCO"
    history.press("Sign and file")
    assert "Enter your full name" in page.inner_text(".error-summary")
    history.assert_all_return()
    sign(history)
    assert "Request filed" in page.inner_text("h1")
    page.go_back()
    assert f"as request {Request.objects.get().reference}" in page.inner_text("main")


def test_every_page_of_the_disable_form_and_of_the_mtp_check_returns(visit, cast, standing):
    standing("AAAA BBBB")
    page = visit(cast.alpha, DISABLE, java_script_enabled=False)
    history = History(page)
    page.get_by_label("Type or paste").fill("zzzz")
    history.press("Continue")
    page.get_by_label("Type or paste").fill("")
    page.get_by_label("BBBB").press("Space")
    history.press("Continue")
    history.assert_all_return()
    sign(history)
    assert Request.objects.get(kind="disable").accounts == ["BBBB"]

    page.goto("/mtp-check/?incoming=AAAA&resting=BBBB")
    page.get_by_label("Account").last.fill("NONE")
    History(page).press("Check")
    for move, text in (
        (page.go_back, "would not trade"),
        (page.go_forward, "no account"),
        (page.reload, "no account"),
    ):
        assert move().ok
        assert text in page.inner_text("main")


@pytest.mark.parametrize(
    ("who", "path", "error"),
    [("alpha", f"{ENABLE}from-file/", "Choose a file"), ("ops", "/requests/paper/", "Choose the firm")],
)
def test_the_errors_of_a_way_into_the_form_return_too(visit, cast, who, path, error):
    page = visit(getattr(cast, who), path)
    History(page).press("Continue")
    page.goto("/requests/")
    assert page.go_back().request.method == "GET"
    assert error in page.inner_text(".error-summary")


def test_back_after_signing_out_shows_nothing_of_the_form(visit, cast):
    page = visit(cast.alpha, f"{ENABLE}?accounts=AAAA&action=N")
    History(page).press("Continue")
    cast.alpha.web.logout()
    page.goto("/bulletins/")
    page.go_back()
    assert "AAAA" not in page.inner_text("main")
    assert "/login/" in page.url


def test_the_forms_pass_axe_and_fit_a_phone(visit, cast, standing):
    inspector, pk = Inspector(), standing("AAAA BBBB")
    first, second = (visit(cast.alpha, f"{ENABLE}?group={pk}&accounts=CCCC") for _ in range(2))
    inspector.audit(first, "enable-from-link")
    for page in (first, second):
        page.get_by_label("Later start date").fill("2014-12-02")
        History(page).press("Continue")
    inspector.audit(first, "check-far-ahead")
    for page in (first, second):
        sign(History(page))
    inspector.audit(second, "already-filed")
    inspector.tour(first, mtp_check="/mtp-check/?incoming=AAAA&resting=BBBB")
    add_accounts(cast, 300)
    first.goto(f"{ENABLE}?accounts=CCCC")
    first.get_by_label("Find your accounts").fill("A29")
    with first.expect_navigation():
        first.get_by_label("Find your accounts").press("Enter")
    first.get_by_label("A291").check()
    first.get_by_label("Or change an existing group").fill("A1")
    History(first).press("Add it to this request")
    inspector.audit(first, "enable-large-firm")
    inspector.tour(first, disable_large_firm=f"{DISABLE}?group={pk}")
    assert inspector.faults == []
