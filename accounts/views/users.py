"""A firm's users, and invitations."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.views import redirect_to_login
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts import invitation_mail, invitations, people, selectors, sign_in, user_overview
from accounts.access import ACTING_FOR, page
from accounts.actors import Actor
from accounts.forms import ByFirmFilters
from accounts.models import Firm, FirmRole, StaffRole, User
from accounts.views.firms import firm_path
from core import limits
from core.forms import errors_into, posted
from core.lists import choice_filter, matching, show_list
from core.pickers import RecordField

ROLE_MEANINGS = {
    FirmRole.VIEWER: "sees the firm's accounts, groups, requests and orders",
    FirmRole.TRADER: "also enters orders",
    FirmRole.PRINCIPAL: "also signs requests and manages users",
}


class RoleFilters(ByFirmFilters):
    role = choice_filter(FirmRole.choices)


def _role_field(roles: list[FirmRole], *more: tuple[str, str]) -> forms.ChoiceField:
    choices = [(role.value, f"{role.label}: {ROLE_MEANINGS[role]}") for role in roles]
    return forms.ChoiceField(
        choices=[*choices, *more], widget=forms.RadioSelect, error_messages={"required": "Choose a role."}
    )


class InvitationForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address",
        max_length=limits.MAX_EMAIL_LENGTH,
        error_messages={"required": "Enter an e-mail address."},
    )

    def __init__(self, actor: Actor, firm: Firm | None = None, **options: Any) -> None:
        super().__init__(**options)
        asks_for_firm = actor.is_staff and firm is None
        if asks_for_firm:
            self.fields["firm"] = RecordField(
                Firm.objects.all(),
                named_by="name",
                required=False,
                empty_label="None: the exchange's own staff",
            )
        self.fields["role"] = _role_field(
            people.grantable_roles(actor), *(StaffRole.choices if asks_for_firm else [])
        )


class NewUserForm(forms.Form):
    name = forms.CharField(
        label="Your full name",
        max_length=limits.MAX_NAME_LENGTH,
        widget=forms.TextInput(attrs={"autocomplete": "name"}),
        error_messages={"required": "Enter your full name."},
    )
    username = forms.CharField(
        max_length=limits.MAX_USERNAME_LENGTH,
        help_text="The letters A to Z, digits and . _ - only.",
        validators=User._meta.get_field("username").validators,
        widget=forms.TextInput(attrs={"autocomplete": "username"}),
        error_messages={
            "required": "Choose a username.",
            "invalid": "Use only the letters A to Z, digits and . _ -",
        },
    )
    password = forms.CharField(
        max_length=limits.MAX_PASSWORD_LENGTH,
        strip=False,
        validators=[validate_password],
        help_text="At least 12 characters.",
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        error_messages={"required": "Choose a password."},
    )

    def clean_username(self) -> str:
        if User.objects.filter(username__iexact=self.cleaned_data["username"]).exists():
            raise forms.ValidationError("Another user has this username.")
        return self.cleaned_data["username"]


def _back(actor: Actor, firm_id: int) -> str:
    """Where a change to a role ends: for staff the firm's page, and for a firm its list of users."""
    return firm_path(firm_id) if actor.is_staff else reverse("accounts:users")


@page
def user_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, role: str, firm: Firm | None = None) -> QuerySet:
        wanted = matching(q, "user__username", "user__name", "user__email", "firm__name")
        return selectors.at_firm(user_overview.roles(actor), firm).filter(wanted, role__startswith=role)

    columns = {
        "Username": "user.username",
        "Name": "user.name",
        "E-mail": "user.email",
        "Firm": "firm",
        "Role": "role",
    }
    columns |= {"Active": "user.is_active", "Two-factor": "second_factor"}
    return show_list(
        request,
        "accounts/users.html",
        RoleFilters(actor, request.GET),
        find,
        name="users",
        columns=columns,
        sorts={
            "user": "user__username",
            "email": "user__email",
            "firm": "firm__name",
            "role": "role",
            "two_factor": "second_factor",
        },
        context={"may_manage_users": user_overview.may_manage_users(actor)},
    )


@page
def change_user(request: HttpRequest, actor: Actor, appointment_id: int) -> HttpResponse:
    appointment = selectors.appointment(actor, appointment_id)
    roles = people.grantable_roles(actor)
    form = forms.Form(initial={"role": appointment.role}, **posted(request))
    form.fields["role"] = _role_field(
        [role for role in FirmRole if role in roles or role == appointment.role]
    )
    if form.is_valid():
        sign_in.require_recent(request)
        with errors_into(form):
            people.change_role(actor, appointment_id, **form.cleaned_data)
            messages.success(request, f"The role of {appointment.user} is saved.")
            return redirect(_back(actor, appointment.firm_id))
    context = {
        "title": f"The role of {appointment}",
        "form": form,
        "button": "Save",
        "back": _back(actor, appointment.firm_id),
    }
    return render(request, "components/form_page.html", context)


@page
def remove_user(request: HttpRequest, actor: Actor, appointment_id: int) -> HttpResponse:
    appointment = selectors.appointment(actor, appointment_id)
    actor.require_principal_or_operations()
    form = forms.Form(**posted(request))
    if form.is_valid():
        sign_in.require_recent(request)
        with errors_into(form):
            people.remove(actor, appointment_id)
            messages.success(request, f"{appointment.user} no longer has a role at {appointment.firm}.")
            return redirect(_back(actor, appointment.firm_id))
    context = {
        "title": f"Remove {appointment.user} from {appointment.firm}?",
        "effects": [
            "They are signed out at once.",
            "Their API tokens for the firm are revoked.",
            "Their open orders, and all that they signed, stand.",
        ],
        "form": form,
        "button": "Remove this user",
        "danger": True,
        "back": _back(actor, appointment.firm_id),
    }
    return render(request, "components/form_page.html", context)


@page
def invitation_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, role: str, firm: Firm | None = None) -> QuerySet:
        return selectors.at_firm(selectors.invitations_of(actor), firm).filter(
            matching(q, "email", "firm__name"), role__startswith=role
        )

    columns = {"E-mail": "email", "Firm": "firm", "Role": "role", "Expires": "expires_at"}
    return show_list(
        request,
        "accounts/invitations.html",
        RoleFilters(actor, request.GET),
        find,
        name="invitations",
        enrich=invitation_mail.with_status,
        sorts={"email": "email", "firm": "firm__name", "role": "role", "expires": "expires_at"},
        columns=columns,
        context={"may_manage_users": user_overview.may_manage_users(actor)},
    )


@page
def invite(request: HttpRequest, actor: Actor, pk: int | None = None) -> HttpResponse:
    """Invites someone. `pk` is the firm, on coming from its page."""
    firm = None if pk is None else selectors.one(selectors.firms_of(actor), pk)
    form = InvitationForm(actor, firm, **posted(request))
    if form.is_valid():
        sign_in.require_recent(request)
        with errors_into(form):
            form.cleaned_data.setdefault("firm", firm)
            invitation = invitations.invite(actor, **form.cleaned_data)
            messages.success(request, f"We are sending an invitation to {invitation.email}.")
            return redirect(firm_path(firm.pk) if firm else "accounts:invitations")
    lead = f"We e-mail a link that works for {invitations.LIFE.days} days."
    if not actor.is_operations:
        lead += " Only Trading Operations can make someone an authorized principal."
    context = {
        "title": f"Invite someone to {firm}" if firm else "Invite someone",
        "lead": lead,
        "form": form,
        "button": "Send the invitation",
        "back": firm_path(firm.pk) if firm else reverse("accounts:users"),
    }
    return render(request, "components/form_page.html", context)


@require_POST
@page
def withdraw_invitation(
    request: HttpRequest, actor: Actor, invitation_id: int, pk: int | None = None
) -> HttpResponse:
    invitations.withdraw(actor, invitation_id)
    messages.success(request, "The invitation is withdrawn.")
    return redirect("accounts:invitations" if pk is None else firm_path(pk))


@never_cache
def accept_invitation(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = invitations.find(secret)
    known = request.user if isinstance(request.user, User) else None
    if known is None and User.objects.filter(email=invitation.email).exists():
        messages.info(request, "You already have a sign-in. Use it to accept the invitation.")
        return redirect_to_login(request.path)
    if known and known.email != invitation.email and request.method != "POST":
        return render(request, "accounts/invitation_for_another.html", {"invitation": invitation})
    form = (forms.Form if known else NewUserForm)(**posted(request))
    if form.is_valid():
        user = known or User(
            email=invitation.email, username=form.cleaned_data["username"], name=form.cleaned_data["name"]
        )
        if not known:
            user.set_password(form.cleaned_data["password"])
        with errors_into(form):
            invitations.accept(secret, user)
            request.session[ACTING_FOR] = invitation.firm_id
            messages.success(
                request, "You have accepted the invitation." + ("" if known else " Now sign in.")
            )
            return redirect("home")
    lead = f"{invitation.email} is invited as {invitation.get_role_display()}."
    context = {
        "title": f"Join {invitation.firm or 'the exchange'}",
        "lead": lead,
        "form": form,
        "button": "Accept",
    }
    return render(request, "components/form_page.html", context)
