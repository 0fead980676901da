"""One operator cannot be both the signer and the approver, by any route."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from accounts import confirmations, people
from accounts.actors import SYSTEM
from accounts.models import AccessChange, Appointment, Invitation, User
from core.errors import Forbidden
from core.models import AuditRow
from mtp import selectors, services
from tests.accounts.steps import (
    NEW_PASSWORD,
    accept,
    as_person,
    confirm,
    edit,
    invited,
    reset_by_mail,
    send_invitation,
    signed_in,
)
from tests.cast import PASSWORD, Person
from tests.mtp.filing import disable, enable, sign, status


def text_of(pdf):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf.content)).pages).split()
    )


def is_refused(operator, request):
    """On the page, over REST and in the service alike."""
    operator = as_person(operator.user.username)
    try:
        services.require_approver(operator.actor, selectors.request_of(SYSTEM, request.pk))
    except Forbidden:
        with pytest.raises(Forbidden):
            services.approve(operator.actor, request.pk)
        assert operator.web.post(f"/requests/{request.pk}/approve/").status_code == 403
        assert operator.api.post(f"/api/v1/requests/{request.pk}/approve/").status_code == 403
        assert "<button>Approve" not in operator.web.get("/queue/").text
        assert status(request) == "pending"
        return True
    return False


@pytest.fixture
def puppet(cast):
    return invited(cast.ops, "puppet", "principal", cast.alpha.firm)


@pytest.fixture
def one_operator(cast):
    User.objects.filter(username="ops2").update(is_active=False)


def test_the_operator_who_invited_the_signer_waits_for_a_colleagues_confirmation(cast, puppet):
    request = enable(puppet, "AAAA BBBB")
    assert is_refused(cast.ops, request) and not is_refused(cast.ops2, request)
    assert "setting up or resetting puppet" in cast.ops.web.get("/queue/").text
    assert "1 user awaits confirmation" in cast.ops2.web.get("/queue/").text
    assert "For another operator" in cast.ops.web.get("/users/unconfirmed/").text
    assert confirm(cast.ops, puppet).status_code == 403
    assert confirm(cast.ops2, puppet).status_code == 302
    assert not services.approve(cast.ops.actor, request.pk).approved_by_sole_operator
    assert "user.confirmed" in cast.viewer.web.get("/audit/?format=csv").getvalue().decode()
    assert not confirmations.awaiting(cast.ops.actor).exists()


def test_existing_users_and_what_they_do_themselves_need_no_confirmation(cast):
    reset_by_mail("alpha@example.com")
    edit(cast.ops, cast.alpha, name="Renamed")
    invited(as_person("alpha"), "colleague", "trader")
    assert not AccessChange.objects.exists()
    assert not is_refused(cast.ops, enable(cast.alpha, "AAAA BBBB"))


def promote(cast):
    cast.ops.web.post(f"/users/{cast.trader.user.appointments.get().pk}/", {"role": "principal"})
    return cast.trader


def promote_in_the_admin(cast):
    url = f"/admin/accounts/appointment/{cast.trader.user.appointments.get().pk}/change/"
    cast.ops.web.post(url, {"role": "principal"})
    return cast.trader


def move_from_another_firm(cast):
    role = {"user": cast.omega.user.pk, "firm": cast.alpha.firm.pk, "role": "principal"}
    cast.ops.web.post("/admin/accounts/appointment/add/", role)
    return cast.omega


def invite_an_existing_user(cast):
    cast.omega.web.post(send_invitation(cast.ops, "omega", "principal", cast.alpha.firm))
    return cast.omega


def add_in_the_admin_for_a_colleague_to_appoint(cast):
    cast.ops.web.post("/admin/accounts/user/add/", {"username": "new", "is_active": "on"})
    role = {"user": User.objects.get(username="new").pk, "firm": cast.alpha.firm.pk, "role": "principal"}
    cast.ops2.web.post("/admin/accounts/appointment/add/", role)
    return as_person("new")


def have_a_colleague_send_the_invitation_again(cast):
    send_invitation(cast.ops, "new", "principal", cast.alpha.firm)
    return invited(cast.ops2, "new", "principal", cast.alpha.firm)


def invite_before_the_upgrade(cast):
    link = send_invitation(cast.ops, "new", "principal", cast.alpha.firm)
    Invitation.objects.update(operator_ids=[])
    return accept(link, "new")


def set_the_password(cast):
    edit(cast.ops, cast.alpha, new_password=NEW_PASSWORD)
    return cast.alpha


def remove_the_second_factor(cast):
    edit(cast.ops, cast.alpha, reset_second_factor=True)
    return cast.alpha


def borrow_the_address_to_forget_the_password(cast):
    edit(cast.ops, cast.alpha, email="mine@example.com")
    reset_by_mail("mine@example.com")
    edit(cast.ops, cast.alpha, email="alpha@example.com")
    return cast.alpha


def reactivate(cast):
    User.objects.filter(username="alpha").update(is_active=False)
    edit(cast.ops, cast.alpha, is_active=True)
    return cast.alpha


def have_a_puppet_invite_another(cast):
    first = invited(cast.ops, "first", "principal", cast.alpha.firm)
    link = send_invitation(first, "second", "trader")
    confirm(cast.ops2, first)
    second = accept(link, "second")
    people.change_role(cast.ops2.actor, second.user.appointments.get().pk, role="principal")
    return second


def have_a_puppet_operator_invite(cast):
    return invited(invited(cast.ops, "ops3", "operations"), "new", "principal", cast.alpha.firm)


@pytest.mark.parametrize(
    "route",
    [
        promote,
        promote_in_the_admin,
        move_from_another_firm,
        invite_an_existing_user,
        add_in_the_admin_for_a_colleague_to_appoint,
        have_a_colleague_send_the_invitation_again,
        invite_before_the_upgrade,
        set_the_password,
        remove_the_second_factor,
        borrow_the_address_to_forget_the_password,
        reactivate,
        have_a_puppet_invite_another,
        have_a_puppet_operator_invite,
    ],
)
@pytest.mark.slow
def test_every_route_to_a_signature_needs_confirming(cast, route):
    signer = as_person(route(cast).user.username)
    request = enable(signer, "AAAA BBBB")
    assert is_refused(cast.ops, request)
    confirm(cast.ops2, signer)
    assert not is_refused(cast.ops, request)


def test_a_co_signer_counts(cast):
    request = enable(cast.alpha, "AAAA DDDD")
    sign(invited(cast.ops, "puppet", "principal", cast.delta.firm), request)
    assert is_refused(cast.ops, request)


def test_so_does_a_disable_request_and_a_signer_who_has_since_been_removed(cast, puppet, set_time):
    services.approve(cast.ops.actor, enable(cast.alpha, "AAAA BBBB").pk)
    set_time("2013-12-02T10:00")
    request = disable(puppet, "AAAA")
    people.remove(cast.ops.actor, Appointment.objects.get(user=puppet.user).pk)
    assert is_refused(cast.ops, request)
    assert "puppet" in cast.ops2.web.get("/users/unconfirmed/?who=all").text


def test_an_operators_own_operator_neither_confirms_nor_approves(cast, puppet):
    request, second = enable(puppet, "AAAA BBBB"), invited(cast.ops, "ops3", "operations")
    third = invited(second, "ops4", "operations")
    for operator in (second, third):
        assert is_refused(operator, request)
        assert {confirm(operator, each).status_code for each in (puppet, second, third)} == {403}
    assert confirm(cast.ops, third).status_code == 403
    confirm(cast.ops2, second)
    assert not is_refused(second, request) and is_refused(third, request)


@pytest.mark.parametrize(
    "changes",
    [
        [{"is_active": False}],
        [{"staff_role": ""}],
        [{"staff_role": "regulation"}, {"staff_role": "operations"}, {"is_active": False}],
        [{"new_password": NEW_PASSWORD, "reset_second_factor": True}],
    ],
)
@pytest.mark.slow
def test_getting_rid_of_a_colleague_does_not_make_an_operator_the_only_one(cast, puppet, changes):
    for change in changes:
        edit(cast.ops, cast.ops2, **change)
    assert is_refused(cast.ops, enable(puppet, "AAAA BBBB"))
    assert confirm(cast.ops, cast.ops2).status_code == 403


def test_nor_does_acting_as_that_colleague(cast, puppet):
    request = enable(puppet, "AAAA BBBB")
    edit(cast.ops, cast.ops2, new_password=NEW_PASSWORD)
    taken = as_person("ops2")
    assert is_refused(taken, request) and confirm(taken, puppet).status_code == 403
    edit(taken, taken, is_active=False)
    assert is_refused(cast.ops, request)


@pytest.mark.parametrize("change", [{"staff_role": "regulation"}, {"is_active": False}])
@pytest.mark.slow
def test_nor_does_stepping_down_and_leaving_an_operator_of_ones_own(cast, puppet, change):
    request, own = enable(puppet, "AAAA BBBB"), invited(cast.ops, "ops3", "operations")
    edit(cast.ops, cast.ops, **change)
    assert confirmations.counted_operators().count() == 2
    assert is_refused(own, request) and confirm(own, cast.ops).status_code == 403
    confirm(cast.ops2, cast.ops)
    assert confirmations.counted_operators().count() == 1
    assert is_refused(own, request)
    assert not services.approve(cast.ops2.actor, request.pk).approved_by_sole_operator


def test_two_operators_who_each_did_a_reset_confirm_each_others(cast):
    edit(cast.ops, cast.alpha, new_password=NEW_PASSWORD)
    edit(cast.ops2, cast.alpha, reset_second_factor=True)
    request = enable(cast.alpha, "AAAA BBBB")
    assert is_refused(cast.ops, request) and is_refused(cast.ops2, request)
    confirm(cast.ops2, cast.alpha)
    assert not is_refused(cast.ops, request) and is_refused(cast.ops2, request)
    confirm(cast.ops, cast.alpha)
    assert not is_refused(cast.ops2, request)


def test_a_confirmation_covers_only_what_was_shown_and_nothing_later(cast, puppet):
    request, url = enable(puppet, "AAAA BBBB"), f"/users/unconfirmed/{puppet.user.pk}/"
    edit(cast.ops, puppet, email="one@example.com")
    seen = cast.ops2.web.get(url).context["seen"]
    assert "tick the box" in cast.ops2.web.post(url, {"seen": seen}).text
    edit(cast.ops, puppet, email="two@example.com")
    assert "changed again" in cast.ops2.web.post(url, {"checked": "on", "seen": seen}).text
    confirm(cast.ops2, puppet)
    edit(cast.ops, puppet, reset_second_factor=True)
    assert is_refused(cast.ops, request)


def test_confirming_is_for_an_operator_with_a_recent_sign_in(cast, puppet, settings):
    url, others = f"/users/unconfirmed/{puppet.user.pk}/", (cast.nobody, cast.alpha, cast.regulator)
    assert [who.web.get("/users/unconfirmed/").status_code for who in others] == [302, 403, 200]
    assert [who.web.post(url).status_code for who in others] == [302, 403, 403]
    settings.STRICT_SIGN_IN = True
    web = signed_in(cast.ops2, minutes_ago=16)
    asked = web.post(url, {"checked": "on", "seen": AccessChange.objects.last().pk})
    assert confirmations.open_changes().exists()
    web.post(asked.url, {"password": PASSWORD})
    assert not confirmations.open_changes().exists()


def test_a_sole_operator_approves_and_every_record_says_so(cast, one_operator, puppet):
    ordinary, alone = enable(cast.alpha, "CCCC"), enable(puppet, "AAAA BBBB")
    assert cast.ops.web.get("/queue/").text.count("the record will say so") == 1
    for request, says_so in ((ordinary, False), (alone, True)):
        cast.ops.web.post(f"/requests/{request.pk}/approve/")
        answer = cast.alpha.api.get(f"/api/v1/requests/{request.pk}/").json()
        assert (answer["status"], answer["approved_by_sole_operator"]) == ("approved", says_so)
        for record in (
            cast.viewer.web.get(f"/requests/{request.pk}/").text,
            text_of(cast.viewer.web.get(f"/requests/{request.pk}/pdf/")),
            AuditRow.objects.get(action="request.approved", subject=str(request)).why,
        ):
            assert ("only one operator" in record) == says_so


def test_a_sole_operator_cannot_shed_the_note_by_making_a_colleague(cast, one_operator, puppet):
    second = invited(cast.ops, "ops3", "operations")
    first, later = enable(puppet, "AAAA BBBB"), enable(puppet, "CCCC")
    assert is_refused(cast.ops, first) and confirm(second, puppet).status_code == 403
    assert services.approve(second.actor, first.pk).approved_by_sole_operator
    call_command("confirm_user", "ops3")
    assert not services.approve(second.actor, later.pk).approved_by_sole_operator


def test_the_server_confirms_that_the_last_colleague_has_left(cast, puppet):
    edit(cast.ops, cast.ops2, is_active=False)
    call_command("confirm_user", "ops2")
    assert services.approve(cast.ops.actor, enable(puppet, "AAAA BBBB").pk).approved_by_sole_operator
    for username, error in (("ops2", "not waiting"), ("stranger", "no user stranger")):
        with pytest.raises(CommandError, match=error):
            call_command("confirm_user", username)


def test_the_queue_and_the_list_take_no_more_queries_for_more_users(cast, puppet, django_assert_num_queries):
    def add(account):
        person = Person(account, cast.alpha.firm, "principal")
        edit(cast.ops, person, reset_second_factor=True)
        enable(person, account)

    def read():
        return [cast.ops.web.get(url).status_code for url in ("/queue/", "/users/unconfirmed/")]

    add("AAAA")
    with CaptureQueriesContext(connection) as few:
        read()
    count = len(few)
    add("BBBB")
    add("CCCC")
    with django_assert_num_queries(count):
        assert read() == [200, 200]
