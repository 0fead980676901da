"""Whichever way a sign-in changes hands: the same check, notices, audit rows and revoked tokens."""

from importlib import import_module

import pytest
from allauth.account.models import EmailAddress
from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command, get_commands
from django.test import RequestFactory

from accounts import people, tokens
from accounts.admin import ReferenceAdmin
from accounts.models import Appointment, Notice, User
from core import services
from core.admin import site
from core.errors import Conflict
from core.models import AuditRow, Mail
from core.tables.loading import LOADERS
from tests.accounts.steps import (
    NEW_PASSWORD,
    as_person,
    edit,
    invited,
    mail_to,
    reset_by_mail,
    signed_in,
    user_form,
)
from tests.cast import PASSWORD, Person


@pytest.fixture
def stale(cast, settings):
    """An operator's browser, 16 minutes after signing in."""
    settings.STRICT_SIGN_IN = True
    return signed_in(cast.ops, minutes_ago=16)


def test_a_stale_sign_in_takes_nobody_over_and_loses_nothing(cast, stale):
    Person("alpha2", cast.alpha.firm, "principal")
    changes = {"email": "new@example.com", "new_password": NEW_PASSWORD, "reset_second_factor": True}
    asked = stale.post(*user_form(cast.alpha, **changes))
    assert "reauthenticate" in asked.url
    assert User.objects.get(email="alpha@example.com").check_password(PASSWORD)
    assert NEW_PASSWORD.replace(" ", "+") not in str([row.get_decoded() for row in Session.objects.all()])

    stale.post(asked.url, {"password": PASSWORD})
    assert User.objects.get(email="new@example.com").check_password(NEW_PASSWORD)
    subjects = {"Your e-mail address was changed", "Your password was reset"}
    assert set(mail_to("alpha@example.com")) == subjects | {"Your two-factor sign-in was removed"}
    assert "The sign-in of alpha was changed" in mail_to("alpha2@example.com")
    trail = cast.viewer.web.get("/audit/?about=user").context["rows"]
    assert [row.action for row in trail] == ["user.second_factor_reset", "user.password_set", "user.changed"]
    assert (trail[2].before["email"], trail[2].after["email"]) == ("alpha@example.com", "new@example.com")
    assert not Notice.objects.exclude(firm=cast.alpha.firm).exists()


def test_a_reset_between_two_roles_is_not_hidden_from_the_firm(cast):
    firm = cast.alpha.firm
    Person("alpha2", firm, "principal")
    people.remove(cast.ops.actor, cast.alpha.user.appointments.get().pk)
    edit(cast.ops, cast.alpha, email="first@example.com", new_password=NEW_PASSWORD)
    edit(cast.ops, cast.alpha, email="second@example.com")
    services.save_reference(cast.ops.actor, Appointment(user=cast.alpha.user, firm=firm, role="principal"))
    told = "changed this sign-in earlier: e-mail address changed, password reset."
    assert told in cast.viewer.web.get("/audit/").text
    assert told in Notice.objects.get(firm=firm, subject__contains="now an authorized principal").body
    page = cast.ops2.web.get(f"/users/unconfirmed/{cast.alpha.user.pk}/")
    assert [old for old, _ in page.context["earlier_addresses"]] == ["alpha@example.com", "first@example.com"]
    assert "alpha@example.com" in page.text


def test_the_trail_dates_an_evening_by_chicagos_calendar(cast, set_time):
    set_time("2013-11-27T19:00")
    edit(cast.ops, cast.alpha, name="Renamed")
    page = cast.ops.web.get("/audit/").text
    assert "Wed 27 Nov 2013<br><small>19:00:00 CT" in page and "28 Nov" not in page


def test_a_stale_sign_in_writes_nothing_in_the_admin_or_under_users(cast, stale):
    firm, role = cast.alpha.firm, cast.trader.user.appointments.get()
    additions = {
        "accounts/firm": {"name": "Kappa"},
        "accounts/permit": {"firm": firm.pk, "number": "9"},
        "accounts/tradingaccount": {"permit": firm.permits.get().pk, "symbol": "NEW"},
        "accounts/user": {"username": "new", "staff_role": "operations"},
        "accounts/appointment": {"user": cast.omega.user.pk, "firm": firm.pk, "role": "principal"},
        "market/security": {"symbol": "XYZ", "name": "XYZ", "round_lot": 100},
        "bulletins/reportdue": {"name": "Annual audit", "due_on": "2014-03-03"},
        "gateway/connection": {"firm": firm.pk, "sender": "A", "target": "CHX", "accounts": "AAAA"}
        | {"reset": "never", "password": "new"},
    }
    assert set(additions) == {model._meta.label_lower.replace(".", "/") for model in site._registry}
    for url, form in [
        *((f"/admin/{path}/add/", form) for path, form in additions.items()),
        (f"/admin/accounts/appointment/{role.pk}/change/", {"role": "principal"}),
        (f"/admin/accounts/appointment/{role.pk}/delete/", {"post": "yes"}),
        (f"/users/{role.pk}/", {"role": "principal"}),
        (f"/users/{role.pk}/remove/", {}),
        ("/invitations/new/", {"email": "new@example.com", "role": "operations"}),
    ]:
        assert "reauthenticate" in stale.post(url, form).get("Location", ""), url
    assert not AuditRow.objects.exists()


# Before adding to this, give accounts.access_changes a step for it, and docs/users.md a row.
WRITABLE = {
    "accounts.user": {"name", "email", "is_active", "staff_role", "new_password", "reset_second_factor"},
    "accounts.appointment": {"role"},
}


def test_nothing_in_the_admin_gets_round_the_services(cast):
    request = RequestFactory().get("/admin/")
    request.user = cast.ops.user
    for model, model_admin in site._registry.items():
        label = model._meta.label_lower
        assert isinstance(model_admin, ReferenceAdmin), label
        assert set(model_admin.get_actions(request)) == {"export_csv"}, label
        assert not (model_admin.inlines or model_admin.list_editable or model._meta.many_to_many), label
        assert model_admin.has_delete_permission(request) == (model is Appointment), label
        if model is User or User in {field.related_model for field in model._meta.fields}:
            form = model_admin.get_form(request, model.objects.first(), change=True)
            assert set(form.base_fields) == WRITABLE.get(label), label


def test_no_other_door_writes_users(cast):
    assert set(LOADERS) == {"firms", "accounts", "securities"}
    paths = cast.nobody.api.get("/api/schema/?format=json").json()["paths"]
    assert paths and not [path for path in paths if any(word in path for word in ("user", "token", "invit"))]
    assert "django.contrib.auth" not in get_commands().values()
    for path in ("email", "signup"):
        assert cast.alpha.web.get(f"/accounts/{path}/").status_code == 404
    with pytest.raises(CommandError, match="create_operator"):
        call_command("createsuperuser", "--noinput", "--username", "root")
    role = cast.omega.user.appointments.get()
    role.firm = cast.alpha.firm
    with pytest.raises(Conflict, match="cannot move"):
        services.save_reference(cast.ops.actor, role)


def type_passwords(monkeypatch, *typed):
    answers = iter(typed)
    monkeypatch.setattr("getpass.getpass", lambda prompt: next(answers))


RESETS = {
    "by mail": lambda cast, who: reset_by_mail(who.user.email),
    "by an operator": lambda cast, who: edit(cast.ops2, who, new_password=NEW_PASSWORD),
    "by command": lambda cast, who: call_command("changepassword", who.user.username),
    "factor by its user": lambda cast, who: signed_in(who).post("/accounts/2fa/totp/deactivate/"),
    "factor by an operator": lambda cast, who: edit(cast.ops2, who, reset_second_factor=True),
    "factor by command": lambda cast, who: call_command("reset_two_factor", who.user.username),
}


@pytest.mark.parametrize("route", RESETS)
def test_a_reset_revokes_the_tokens_that_sign_and_tells_their_owner(cast, route, monkeypatch):
    type_passwords(monkeypatch, *[NEW_PASSWORD] * 4)
    bystander = tokens.issue(cast.delta.actor, name="other")
    for who, signing, harmless in ((cast.alpha, "file", "trade"), (cast.ops, "operate", "read")):
        revoked = tokens.issue(who.actor, name="signs", scopes=["read", signing])
        kept = tokens.issue(who.actor, name="harmless", scopes=[harmless])
        RESETS[route](cast, who)
        assert tokens.actor_for(revoked) is None and tokens.actor_for(kept)
        [told] = Mail.objects.filter(to=who.user.email, subject__regex="was (reset|removed)")
        assert "- signs (chx_" in told.body and "harmless" not in told.body
    assert tokens.actor_for(bystander)
    actions = [row.action for row in cast.viewer.web.get("/audit/").context["rows"]]
    assert actions[0] == "token.revoked" and actions[1].startswith(("user.password", "user.second_factor"))


@pytest.mark.parametrize(("typed", "error"), [(("short", "short"), "too short"), (("a", "b"), "differ")])
def test_changepassword_refuses_a_bad_password(cast, monkeypatch, typed, error):
    type_passwords(monkeypatch, *typed)
    with pytest.raises(CommandError, match=error):
        call_command("changepassword", "alpha")
    assert User.objects.get(username="alpha").check_password(PASSWORD)


def test_changing_a_known_password_keeps_the_tokens(cast):
    api, new = cast.alpha.api, {"password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    cast.alpha.web.post("/accounts/password/change/", {"oldpassword": PASSWORD, **new})
    assert list(mail_to("alpha@example.com")) == ["Your password was changed"]
    assert api.get("/api/v1/groups/").status_code == 200


def test_but_not_those_made_with_a_password_that_an_operator_chose(cast):
    edit(cast.ops, cast.alpha, new_password=NEW_PASSWORD)
    alpha = as_person("alpha")
    api, new = alpha.api, {"password1": PASSWORD, "password2": PASSWORD}
    alpha.web.post("/accounts/password/change/", {"oldpassword": NEW_PASSWORD, **new})
    assert "are revoked" in mail_to("alpha@example.com")["Your password was changed"]
    assert api.get("/api/v1/groups/").status_code == 401


def test_a_former_address_gets_no_reset_link(cast, client):
    client.post("/accounts/password/reset/", {"email": "alpha@example.com"})
    edit(cast.ops, cast.alpha, email="new@example.com")
    before = Mail.objects.count()
    client.post("/accounts/password/reset/", {"email": "alpha@example.com"})
    assert Mail.objects.count() == before


def test_nor_does_one_that_was_changed_before_the_upgrade(cast):
    for address in ("alpha@example.com", "former@example.com"):
        EmailAddress.objects.create(user=cast.alpha.user, email=address)
    import_module("accounts.migrations.0003_forget_former_addresses").forget_former_addresses(apps, None)
    assert EmailAddress.objects.get().email == "alpha@example.com"


def test_new_principals_and_operators_are_announced(cast):
    invited(cast.ops, "signer", "principal", cast.alpha.firm)
    invited(cast.ops, "ops3", "operations")
    edit(cast.ops, cast.ops2, is_active=False)
    assert list(mail_to("alpha@example.com")) == ["signer is now an authorized principal"]
    assert set(mail_to("ops2@example.com")) == {
        "ops3 has joined Trading Operations",
        "ops2 has left Trading Operations",
    }
