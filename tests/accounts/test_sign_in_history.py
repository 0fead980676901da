"""The record of sign-ins: what it holds, who reads it, and how it is bounded."""

from datetime import timedelta

from django.conf import settings
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.db import connection
from django.test import Client
from django.utils import timezone

from accounts import invitations, sign_in_history, tasks
from accounts.models import Invitation, SignIn, User
from tests.accounts.steps import give_second_factor
from tests.cast import PASSWORD, totp_code


def sign_in(username, password=PASSWORD, address="192.0.2.1", client=None):
    form = {"login": username, "password": password}
    client = client or Client()
    return client.post("/accounts/login/", form, REMOTE_ADDR=address, HTTP_USER_AGENT="<b>Browser")


def history(username):
    rows = SignIn.objects.filter(user__username=username).order_by("pk")
    return list(rows.values_list("outcome", "attempts"))


def test_each_step_of_a_sign_in_is_recorded_and_shown_to_its_user(cast, client):
    key = give_second_factor(cast.ops)
    assert client.get("/admin/", follow=True).request["PATH_INFO"] == "/accounts/login/"
    for password in ("wrong", "wrong", PASSWORD):
        sign_in("OPS", password, client=client)
    for code in ("wrong", totp_code(key)):
        client.post("/accounts/2fa/authenticate/", {"code": code})
    page = client.get("/security/").text
    assert "3 attempts to sign in as you failed" in page
    assert all(text in page for text in ("Wrong code", "2 times", "192.0.2.1", "&lt;b&gt;Browser"))
    for password in ("wrong", PASSWORD):
        client.post("/accounts/reauthenticate/", {"password": password})
    assert history("ops") == [
        *(("wrong_password", 2), ("wrong_code", 1), ("signed_in", 1)),
        *(("wrong_password", 1), ("reauthenticated", 1)),
    ]


def test_only_staff_read_other_peoples(cast):
    sign_in("alpha-trader")
    readers = (cast.trader, cast.alpha, cast.ops, cast.regulator)
    shown = ["192.0.2.1" in who.web.get("/security/sign-ins/?whose=all").text for who in readers]
    assert shown == [True, False, True, True]
    assert "192.0.2.1" in cast.trader.web.get("/security/sign-ins/?format=csv").getvalue().decode()


def test_locked_and_deactivated_users_are_recorded(cast):
    for _ in range(8):
        sign_in("alpha", "wrong")
    User.objects.filter(username="delta").update(is_active=False)
    sign_in("delta", address="192.0.2.2")
    assert history("alpha") == [("wrong_password", 5), ("locked", 3)]
    assert history("delta") == [("inactive", 1)]


def test_nothing_that_was_typed_is_kept(cast):
    sign_in("my-secret-as-a-name", "my-secret")
    sign_in("alpha", "my-secret")
    assert SignIn.objects.get(user=None).outcome == "unknown_user"
    with connection.cursor() as cursor:
        cursor.execute("SELECT cache_key FROM core_cache")
        assert "my-secret" not in str([cursor.fetchall(), *SignIn.objects.values()])


def test_a_flood_is_bounded_and_hides_no_sign_in(cast, monkeypatch):
    monkeypatch.setattr(sign_in_history, "MAX_ROWS", 3)
    sign_in("alpha")
    for number in range(10, 22):
        sign_in("alpha", "wrong", f"192.0.2.{number}")
        sign_in(f"stranger{number}", "wrong", f"192.0.2.{number}")
    assert history("alpha") == [("signed_in", 1), *[("wrong_password", 1)] * 3, *[("locked", 1)] * 3]
    assert SignIn.objects.filter(user=None).count() == 3


def test_the_sweep_deletes_what_has_run_out_and_nothing_else(cast):
    now = timezone.now()
    for name, days in (("old", -1), ("live", 1)):
        end = now + timedelta(days=days)
        Session.objects.create(session_key=name, expire_date=end)
        at = end - timedelta(days=90)
        SignIn.objects.create(outcome="unknown_user", first_at=at, at=at, address=name)
        invitation = invitations.invite(cast.alpha.actor, email=f"{name}@example.com", role="viewer")
        Invitation.objects.filter(pk=invitation.pk).update(expires_at=end)
        cache.set(name, 1, days * 60)
    tasks.sweep()
    assert (Session.objects.get().pk, SignIn.objects.get().address) == ("live", "live")
    assert Invitation.objects.get().email == "live@example.com"
    with connection.cursor() as cursor:
        cursor.execute("SELECT cache_key FROM core_cache")
        assert cursor.fetchall() == [(cache.make_key("live"),)]
    assert tasks.sweep.name in settings.CELERY_BEAT_SCHEDULE
