"""API tokens: how they are issued, used and revoked."""

import re
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db.models import F
from rest_framework.test import APIClient

from accounts import tokens
from accounts.models import Appointment, Token
from core.models import AuditRow


def status_with(secret):
    return APIClient().get("/api/v1/status/", headers={"Authorization": f"Bearer {secret}"}).status_code


def test_a_token_is_shown_once_and_stored_only_as_a_hash(cast):
    secret = re.search(
        r'id="secret">(.*?)<',
        cast.alpha.web.post("/tokens/", {"name": "router", "days": 30, "scopes": ["read"]}).text,
    )[1]
    assert status_with(secret) == 200
    stored = [*Token.objects.values(), *AuditRow.objects.values(), cast.alpha.web.get("/tokens/").text]
    assert secret not in str(stored)


def test_a_wrong_token_or_a_browser_session_is_401(cast):
    assert status_with("chx_wrong") == status_with("") == status_with("é") == 401
    assert cast.alpha.web.get("/api/v1/status/").status_code == 401


def test_only_its_user_or_the_firms_principal_revokes_a_token(cast):
    secret = tokens.issue(cast.trader.actor, name="router")
    url = f"/tokens/{Token.objects.get().pk}/revoke/"
    assert [who.web.post(url).status_code for who in (cast.viewer, cast.delta, cast.ops)] == [404] * 3
    assert "/accounts/login/" in cast.nobody.web.post(url).url
    assert status_with(secret) == 200
    cast.alpha.web.post(url)
    assert status_with(secret) == 401


def test_a_token_ends_with_its_users_role(cast):
    secret = tokens.issue(cast.trader.actor, name="router")
    Appointment.objects.filter(user=cast.trader.user).update(firm=cast.delta.firm)
    assert status_with(secret) == 401


def test_a_user_of_two_firms_acts_for_one_at_a_time(cast):
    Appointment.objects.create(user=cast.alpha.user, firm=cast.delta.firm, role="viewer")
    web = cast.alpha.web
    assert web.post("/act-for/", {"firm": cast.omega.firm.pk}).status_code == 404
    assert web.get("/ticket/").status_code == 200
    web.post("/act-for/", {"firm": cast.delta.firm.pk})
    assert web.get("/ticket/").status_code == 403


def test_a_token_expires_by_real_time(cast, set_time):
    secret = tokens.issue(cast.trader.actor, name="router", days=1)
    set_time("2099-01-05T10:00")
    assert status_with(secret) == 200
    Token.objects.update(expires_at=F("expires_at") - timedelta(days=1))
    assert status_with(secret) == 401


def test_a_scope_opens_its_own_routes_and_no_others(cast):
    routes = {
        "read": (cast.alpha, "get", "groups/"),
        "trade": (cast.alpha, "post", "orders/"),
        "file": (cast.alpha, "post", "requests/"),
        "operate": (cast.ops, "post", "mass-cancel/"),
    }
    for needed, (person, method, path) in routes.items():
        for scope in person.actor.useful_scopes:
            headers = {"Authorization": f"Bearer {tokens.issue(person.actor, name='t', scopes=[scope])}"}
            response = getattr(APIClient(), method)(f"/api/v1/{path}", headers=headers)
            assert (response.status_code == 403) == (scope != needed), (scope, path)


def test_a_token_cannot_be_given_more_than_its_role(cast):
    with pytest.raises(ValidationError, match="read, trade"):
        tokens.issue(cast.trader.actor, name="router", scopes=["file"])
