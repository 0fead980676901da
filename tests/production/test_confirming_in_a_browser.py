"""Confirming a changed user and signing in afresh, in a real browser."""

from django.test import Client

from tests.accounts.steps import NEW_PASSWORD, edit, invited, signed_in
from tests.browsing import Inspector
from tests.cast import PASSWORD
from tests.mtp.filing import enable, status


def test_a_colleague_confirms_a_signer_and_the_operator_then_approves(visit, cast):
    inspector = Inspector()
    request = enable(invited(cast.ops, "signer", "principal", cast.alpha.firm), "AAAA BBBB")
    edit(cast.ops2, cast.delta, email="desk@example.com", reset_second_factor=True)
    queue = visit(cast.ops, "/queue/")
    inspector.audit(queue, "queue-unconfirmed")
    assert queue.get_by_role("button", name="Approve").count() == 0

    page = visit(cast.ops2, "/users/")
    page.get_by_role("link", name="Awaiting confirmation").click()
    inspector.audit(page, "unconfirmed")
    page.get_by_role("link", name="Review signer").click()
    inspector.audit(page, "confirm-user")
    page.get_by_label("I have checked").check()
    page.get_by_role("button", name="Confirm signer").click()
    assert "You confirmed signer" in page.inner_text("main")

    queue.reload()
    queue.get_by_role("button", name="Approve").click()
    queue.wait_for_load_state()
    assert (status(request), inspector.faults) == ("approved", [])


def test_the_admin_carries_on_after_a_fresh_sign_in_which_is_then_listed(visit, cast, settings):
    settings.STRICT_SIGN_IN = True
    for _ in range(2):
        Client().post("/accounts/login/", {"login": "ops", "password": "wrong"})
    cast.ops.web = signed_in(cast.ops, minutes_ago=16)
    page = visit(cast.ops, f"/admin/accounts/user/{cast.alpha.user.pk}/change/")
    page.get_by_label("New password").fill(NEW_PASSWORD)
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_label("Password").press("Enter")
    page.wait_for_url("**/admin/accounts/user/")
    cast.alpha.user.refresh_from_db()
    assert cast.alpha.user.check_password(NEW_PASSWORD)

    inspector = Inspector()
    inspector.tour(page, security="/security/", sign_ins="/security/sign-ins/")
    assert "Confirmed a sign-in" in page.inner_text("table")
    assert inspector.faults == []
