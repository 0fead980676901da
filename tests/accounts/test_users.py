"""Inviting a firm's users, managing their roles, and removing them."""

from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.utils import timezone

from accounts import invitations, people
from accounts.models import Appointment, Invitation, User
from core.errors import Forbidden
from core.models import AuditRow, Mail
from tests.accounts.steps import send_invitation
from tests.cast import PASSWORD, link_in

NEW = {"name": "New Trader", "username": "newcomer", "password": PASSWORD}


def invite(who, email="New@Example.com", role="trader", **more):
    response = who.web.post("/invitations/new/", {"email": email, "role": role, **more})
    assert response.status_code == 302, response.context["form"].errors
    return link_in(Mail.objects.first())


def url_of(person, step=""):
    return f"/users/{Appointment.objects.get(user=person.user, firm=person.firm).pk}/{step}"


def test_an_invitation_makes_a_user_once(cast, client):
    link = invite(cast.alpha)
    assert link.split("/")[2] not in str([*Invitation.objects.values(), *AuditRow.objects.values()])
    assert "Another user has this username" in client.post(link, NEW | {"username": "ALPHA"}).text
    assert "too short" in client.post(link, NEW | {"password": "short"}).text
    client.post(link, NEW)
    appointment = Appointment.objects.get(user__username="newcomer", user__email="new@example.com")
    assert (appointment.firm, appointment.role) == (cast.alpha.firm, "trader")
    assert Client().post(link, NEW | {"username": "again"}).status_code == 404


def test_an_existing_user_gains_a_firm_and_nobody_else_can_use_the_link(cast, client):
    link = invite(cast.alpha, "delta@example.com", "viewer")
    assert "login" in client.post(link, NEW).url
    assert cast.omega.web.post(link).status_code == 403
    cast.delta.web.post(link)
    assert "AAAA" in cast.delta.web.get("/trading-accounts/").text
    assert Appointment.objects.filter(user=cast.delta.user).count() == 2


def test_an_invitation_ends_when_replaced_withdrawn_run_out_or_its_sender_goes(cast, client):
    replaced, withdrawn = invite(cast.alpha), invite(cast.alpha)
    url = f"/invitations/{Invitation.objects.get().pk}/withdraw/"
    assert [who.web.post(url).status_code for who in (cast.delta, cast.trader, cast.alpha)] == [404, 403, 302]
    run_out = invite(cast.alpha, "late@example.com")
    Invitation.objects.update(expires_at=timezone.now())
    orphaned = invite(cast.alpha)
    assert client.get(orphaned).status_code == 200
    cast.ops.web.post(url_of(cast.alpha, "remove/"))
    assert [client.get(link).status_code for link in (replaced, withdrawn, run_out, orphaned)] == [404] * 4


def test_only_operations_makes_a_principal_or_staff(cast, client):
    with pytest.raises(Forbidden, match="Only Trading Operations"):
        invitations.invite(cast.alpha.actor, email="new@example.com", role="principal")
    with pytest.raises(Forbidden, match="Only Trading Operations"):
        people.change_role(cast.alpha.actor, cast.trader.user.appointments.get().pk, role="principal")
    assert (
        cast.alpha.web.post("/invitations/new/", {"email": "a@example.com", "role": "operations"}).status_code
        == 200
    )
    assert not Invitation.objects.exists()
    cast.ops.web.post(url_of(cast.trader), {"role": "principal"})
    assert cast.trader.web.get("/requests/enable/").status_code == 200
    client.post(invite(cast.ops, role="regulation"), NEW)
    assert User.objects.get(username="newcomer").staff_role == "regulation"


def test_who_may_manage_a_firms_users(cast):
    everyone = (cast.nobody, cast.delta, cast.regulator, cast.trader, cast.alpha, cast.ops)
    for url in (url_of(cast.viewer), url_of(cast.viewer, "remove/")):
        assert [who.web.get(url).status_code for who in everyone] == [302, 404, 403, 403, 200, 200]
    assert "alpha-viewer" not in cast.delta.web.get("/users/").text
    assert "no authorized principal" in cast.alpha.web.post(url_of(cast.alpha, "remove/")).text


def test_removal_ends_sign_ins_and_tokens_for_good(cast):
    Appointment.objects.create(user=cast.trader.user, firm=cast.delta.firm, role="viewer")
    web, api = cast.trader.web, cast.trader.api
    cast.alpha.web.post(url_of(cast.trader, "remove/"))
    Appointment.objects.create(user=cast.trader.user, firm=cast.alpha.firm, role="trader")
    assert (web.get("/requests/").status_code, api.get("/api/v1/groups/").status_code) == (302, 401)


@pytest.mark.parametrize("change", [{"is_active": False}, {"staff_role": "regulation"}])
def test_so_does_losing_a_staff_role_or_being_deactivated(cast, change):
    web, api, user = cast.ops2.web, cast.ops2.api, cast.ops2.user
    for values in (change, {"is_active": True, "staff_role": "operations"}):
        vars(user).update(values)
        people.save_user(cast.ops.actor, user)
    assert (web.get("/queue/").status_code, api.get("/api/v1/groups/").status_code) == (302, 401)


def test_an_invitation_opened_by_someone_else_offers_to_sign_them_out(cast):
    link = urlsplit(send_invitation(cast.ops, "newcomer", "viewer", cast.alpha.firm)).path
    web = cast.ops.web
    assert "you are signed in as ops" in web.get(link).text
    assert web.post(link).status_code == 403
    assert "Your full name" in web.post("/accounts/logout/", {"next": link}, follow=True).text


def test_a_newcomer_hears_of_every_fault_at_once(cast, client):
    link = send_invitation(cast.ops, "newcomer", "viewer", cast.alpha.firm)
    for username in ("OPS", "a b"):
        errors = client.post(link, {"username": username, "password": "short"}).context["form"].errors
        assert set(errors) == {"name", "username", "password"}
