"""Signing in and out, lockouts, password resets and the second factor."""

import pytest
from allauth.account.authentication import AUTHENTICATION_METHODS_SESSION_KEY
from allauth.mfa.models import Authenticator
from django.core.management import call_command
from django.test import Client

from core.models import AuditRow, Mail
from tests.accounts.steps import enrol, sign_in
from tests.cast import PASSWORD, link_in, totp_code
from tests.mtp.filing import SIGNED, enable, status


def test_a_user_signs_in_in_any_letter_case_and_out(cast, client):
    assert client.get("/accounts/login/").status_code == 200
    assert sign_in(client, "Alpha").url == "/"
    assert client.get("/tokens/").status_code == 200
    client.post("/accounts/logout/")
    assert client.get("/tokens/").status_code == 302


@pytest.mark.parametrize(("username", "password"), [("alpha", "wrong"), ("stranger", PASSWORD)])
def test_a_wrong_sign_in_does_not_say_which_half_was_wrong(cast, client, username, password):
    assert (
        "username and/or password you specified are not correct" in sign_in(client, username, password).text
    )


def test_a_deactivated_user_cannot_sign_in(cast, client):
    cast.alpha.user.is_active = False
    cast.alpha.user.save()
    assert client.get(sign_in(client, "alpha").url).status_code == 200
    assert client.get("/tokens/").status_code == 302


def test_five_wrong_passwords_lock_the_name_for_a_while(cast, client):
    for _ in range(5):
        sign_in(client, "alpha", "wrong")
    assert "Too many failed login attempts" in sign_in(client, "ALPHA").text
    assert sign_in(client, "delta").status_code == 302


def test_a_reset_link_works_once_and_ends_other_sign_ins(cast, client):
    assert cast.alpha.web.get("/tokens/").status_code == 200
    for address in ("nobody@example.com", "Alpha@Example.com"):
        assert client.post("/accounts/password/reset/", {"email": address}).url.endswith("/done/")
    link = link_in(Mail.objects.get(to="alpha@example.com"))
    assert Mail.objects.count() == 1
    new = "another long password"
    client.post(client.get(link).url, {"password1": new, "password2": new})
    assert cast.alpha.web.get("/tokens/").status_code == 302
    assert "link was invalid" in Client().get(link, follow=True).text
    assert sign_in(client, "alpha", new).url == "/"
    assert AuditRow.objects.filter(action="user.password_reset").exists()


@pytest.fixture
def strict(settings):
    settings.STRICT_SIGN_IN = True


def test_principals_and_staff_go_nowhere_without_a_second_factor(cast, strict):
    for person in (cast.alpha, cast.ops, cast.regulator):
        for path in ("/requests/", "/admin/", "/admin/accounts/firm/", "/tokens/", "/console/stream/"):
            assert person.web.get(path).url == "/accounts/2fa/totp/activate/"
    assert cast.trader.web.get("/requests/").status_code == 200
    assert cast.ops.api.get("/api/v1/requests/").status_code == 200


def test_a_password_alone_no_longer_signs_in_and_a_recovery_code_works_once(
    transactional_db, cast, client, strict
):
    elsewhere = cast.ops.web
    key, recovery = enrol(client, "ops")
    assert (client.get("/admin/").status_code, len(recovery)) == (200, 10)
    assert recovery[0] not in client.get("/accounts/2fa/recovery-codes/").text
    assert "login" in elsewhere.get("/queue/").url

    def tries(code):
        again = Client()
        sign_in(again, "ops")
        assert "login" in again.get("/admin/").url
        again.post("/accounts/2fa/authenticate/", {"code": code})
        return again.get("/admin/").status_code

    code = totp_code(key)
    assert [tries(each) for each in ("000000", code, code, recovery[0], recovery[0])] == [
        302,
        200,
        302,
        200,
        302,
    ]
    call_command("reset_two_factor", "ops")
    assert "login" in client.get("/queue/").url
    assert not Authenticator.objects.exists()


def test_signing_and_approving_ask_for_a_recent_sign_in_and_lose_nothing(cast, strict):
    filed = enable(cast.alpha, "AAAA DDDD")
    for username, step, body, then in [
        ("delta", "sign", SIGNED, "pending"),
        ("ops", "approve", {}, "approved"),
    ]:
        client = Client()
        enrol(client, username)
        session = client.session
        for record in session[AUTHENTICATION_METHODS_SESSION_KEY]:
            record["at"] -= 901
        session.save()
        before = status(filed)
        asked = client.post(f"/requests/{filed.pk}/{step}/", body)
        assert ("reauthenticate" in asked.url, status(filed)) == (True, before)
        client.post(asked.url, {"password": PASSWORD})
        assert status(filed) == then
