"""A venue's first day in a real browser, from an empty database to a firm with a principal."""

from django.core.management import call_command

from accounts.models import Firm, TradingAccount
from chxportal.first_steps import checklist
from core.models import Mail
from market.models import Security
from tests.accounts.steps import accept, invited
from tests.browsing import Inspector
from tests.cast import PASSWORD, Person, link_in


def test_an_operator_follows_the_checklist_and_never_leaves_the_portal(browser, live_server, redis_server):
    Person("desk1", role="operations")
    inspector = Inspector()
    with browser.new_context(base_url=live_server.url) as context:
        # This server cannot end the console's stream.
        context.route("**/console/stream/*", lambda route: route.abort())
        page = context.new_page()

        def answer(button="Continue", **fields):
            for name, text in fields.items():
                page.fill(f"main [name={name}]", text)
            page.locator("main").get_by_role("button", name=button).first.click()
            page.wait_for_load_state()

        def follow(name):
            page.locator("main").get_by_role("link", name=name, exact=True).first.click()
            page.wait_for_load_state()

        page.goto("/")
        answer("Sign in", login="desk1", password=PASSWORD)
        assert "0 of 4 steps done" in page.inner_text(".first-steps")
        inspector.audit(page, "first-steps")
        follow("Onboard the first firm")
        inspector.audit(page, "onboard-start")
        follow("Start")
        inspector.audit(page, "onboard-firm")
        answer(name="Kappa Trading LLC", contact_name="Compliance desk", contact_phone="+1 312 555 0100")
        answer(number="2001")
        answer(accounts="KAP1 Market making\nKAP-2")
        inspector.audit(page, "onboard-accounts")
        answer(accounts="KAP1: Market making\nkap2")
        page.go_back()
        assert page.input_value("[name=accounts]") == "KAP1: Market making\nkap2"
        while not page.url.endswith("/firm/"):
            page.go_back()
        assert page.input_value("[name=name]") == "Kappa Trading LLC"
        answer()
        answer(email="compliance.desk@kappa-trading.example.com")
        inspector.audit(page, "onboard-check")
        answer("Set up the firm")
        inspector.audit(page, "onboard-receipt")
        page.go_back()
        assert page.inner_text("h1") == "Kappa Trading LLC is set up"
        assert (Firm.objects.count(), TradingAccount.objects.count()) == (1, 2)
        follow("Go to the firm's page")
        inspector.audit(page, "firm-invited")
        firm_page = page.url

        accept(link_in(Mail.objects.get()), "kappa")
        Security.objects.create(symbol="XYZ", name="XYZ Sample")
        page.goto("/")
        assert page.inner_text(".first-steps") == "Set up the venue: 3 of 4 steps done"
        second = Person("desk2", role="operations")
        page.reload()
        assert page.locator(".first-steps").count() == 0
        inspector.tour(
            page,
            firm=firm_page,
            firms="/firms/",
            add_account=f"{firm_page}accounts/new/",
            staff="/users/staff/",
            person=f"/users/person/{second.user.pk}/",
        )
    assert inspector.faults == []


def test_an_invited_operator_counts_once_confirmed(db):
    invited(Person("desk1", role="operations"), "desk2", "operations")
    assert (checklist()[1].is_done, "confirm_user" in checklist()[1].advice) == (False, True)
    call_command("confirm_user", "desk2")
    assert checklist()[1].is_done


def test_only_trading_operations_is_shown_the_steps(cast, redis_server):
    assert "3 of 4 steps done" in cast.ops.web.get("/", follow=True).text
    assert "steps done" not in cast.regulator.web.get("/", follow=True).text
