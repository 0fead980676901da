"""The exchange's staff, a page for each user, and what Trading Operations changes of a sign-in."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts import people, selectors, sign_in, user_overview
from accounts.access import page
from accounts.actors import Actor
from accounts.forms import LineField
from accounts.models import Appointment, StaffRole, User
from core import limits
from core.forms import ask, posted
from core.lists import ListForm, matching, show_list

NEEDS_CONFIRMING = "You cannot approve what they sign until another operator has confirmed them."
DEACTIVATING = [
    "They are signed out at once, and cannot sign in for any firm.",
    "Their API tokens are revoked for good, and the invitations that they sent are withdrawn.",
    "Their open orders, and all that they signed, stand.",
]
REACTIVATING = ["They can sign in again, with the roles that they had.", "They are told.", NEEDS_CONFIRMING]
RESETTING = [
    "They are signed out, and their password alone then signs them in. They are told.",
    "Their API tokens that can sign or approve are revoked.",
    NEEDS_CONFIRMING,
]


class StaffFilters(ListForm):
    role = forms.ChoiceField(
        required=False, choices=[("", "Any staff role"), *StaffRole.choices, ("none", "No role anywhere")]
    )


class DetailsForm(forms.Form):
    name = LineField(label="Full name (optional)", required=False, max_length=limits.MAX_NAME_LENGTH)
    email = forms.EmailField(
        label="E-mail address",
        max_length=limits.MAX_EMAIL_LENGTH,
        help_text="Password resets go here, so check who is asking. If it changes, both addresses are told, "
        "and another operator must confirm the user.",
        error_messages={"required": "Enter an e-mail address."},
    )


class StaffRoleForm(forms.Form):
    staff_role = forms.ChoiceField(
        label="Role at the exchange",
        choices=[*StaffRole.choices, ("none", "None")],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose a role."},
    )

    def clean_staff_role(self) -> str:
        return self.cleaned_data["staff_role"].replace("none", "")


@page
def staff_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    everyone = user_overview.everyone(actor)

    def find(q: str, role: str) -> QuerySet[User]:
        has_no_role = Q(staff_role="") & ~Exists(Appointment.objects.filter(user=OuterRef("pk")))
        wanted = {"": ~Q(staff_role=""), "none": has_no_role}.get(role, Q(staff_role=role))
        return everyone.filter(wanted, matching(q, "username", "name", "email"))

    columns = {"Username": "username", "Name": "name", "E-mail": "email", "Role": "staff_role"}
    return show_list(
        request,
        "accounts/staff.html",
        StaffFilters(request.GET),
        find,
        name="staff",
        columns=columns | {"Active": "is_active", "Two-factor": "second_factor"},
        sorts={
            "user": "username",
            "email": "email",
            "role": "staff_role",
            "two_factor": "second_factor",
            "status": ("-is_active", "is_unconfirmed"),
        },
    )


@page
def person_page(request: HttpRequest, actor: Actor, user_id: int) -> HttpResponse:
    person = selectors.one(user_overview.everyone(actor), user_id)
    context = {
        "person": person,
        "appointments": selectors.appointments_of(actor).filter(user=person),
        "may_change_access": actor.is_operations and person != actor.user,
    }
    return render(request, "accounts/person.html", context)


def _person_to_change(actor: Actor, user_id: int) -> User:
    actor.require_operations()
    return selectors.one(User.objects.all(), user_id)


def _ask(
    request: HttpRequest,
    person: User,
    form: forms.Form,
    act: Callable[..., object],
    done: str,
    **wording: Any,
) -> HttpResponse:
    """A page that changes a sign-in, which takes a recent one of the operator's own."""
    if form.is_valid():
        sign_in.require_recent(request)
    return ask(request, form, act, done, reverse("accounts:person", args=[person.pk]), **wording)


@page
def change_details(request: HttpRequest, actor: Actor, user_id: int) -> HttpResponse:
    person = _person_to_change(actor, user_id)
    form = DetailsForm(initial={"name": person.name, "email": person.email}, **posted(request))
    act = partial(people.change_user, actor, user_id)
    title = f"Change the details of {person}"
    return _ask(request, person, form, act, "The details are saved.", title=title, button="Save")


@page
def change_staff_role(request: HttpRequest, actor: Actor, user_id: int) -> HttpResponse:
    person = _person_to_change(actor, user_id)
    return _ask(
        request,
        person,
        StaffRoleForm(initial={"staff_role": person.staff_role or "none"}, **posted(request)),
        partial(people.change_user, actor, user_id),
        f"The role of {person} is saved.",
        title=f"The role of {person} at the exchange",
        effects=[
            "Staff can read every firm's records.",
            "Whoever loses a role is signed out, and its API tokens are revoked.",
            "Another operator must confirm anyone who joins or leaves Trading Operations.",
        ],
        button="Save",
    )


@page
def set_active(request: HttpRequest, actor: Actor, user_id: int, active: bool) -> HttpResponse:
    person, verb = _person_to_change(actor, user_id), "Reactivate" if active else "Deactivate"
    return _ask(
        request,
        person,
        forms.Form(**posted(request)),
        partial(people.change_user, actor, user_id, is_active=active),
        f"{person} is {verb.lower()}d.",
        title=f"{verb} {person}?",
        effects=REACTIVATING if active else DEACTIVATING,
        button=f"{verb} this user",
        danger=not active,
    )


@page
def reset_second_factor(request: HttpRequest, actor: Actor, user_id: int) -> HttpResponse:
    person = _person_to_change(actor, user_id)
    return _ask(
        request,
        person,
        forms.Form(**posted(request)),
        partial(people.reset_second_factor, actor, person),
        f"Two-factor sign-in is removed from {person}.",
        title=f"Remove two-factor sign-in from {person}?",
        lead="This is for a lost device with no recovery code. Check who is asking first.",
        effects=RESETTING,
        button="Remove two-factor sign-in",
        danger=True,
    )
