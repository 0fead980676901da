"""A user's own sign-in, tokens and capacity."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Case, Q, QuerySet, Value, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from accounts import sign_in, sign_in_history, tokens
from accounts.access import ACTING_FOR, capacities_of, page
from accounts.actors import Actor
from accounts.models import Scope, SignIn, Token
from core import limits
from core.errors import NotFound
from core.forms import errors_into, posted
from core.lists import ListForm, choice_filter, matching, show_list
from core.number_fields import WholeNumberField


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=limits.MAX_TOKEN_NAME_LENGTH,
        label="What is it for?",
        error_messages={"required": "Say what the token is for, such as the name of the program."},
    )
    days = WholeNumberField(
        label="Days until it expires", min_value=1, max_value=tokens.MAX_LIFE_DAYS, initial=90
    )

    def __init__(self, actor: Actor, **options: Any) -> None:
        super().__init__(**options)
        self.fields["scopes"] = forms.MultipleChoiceField(
            label="What may it do?",
            choices=[(scope, Scope(scope).label) for scope in actor.useful_scopes],
            initial=[Scope.READ],
            widget=forms.CheckboxSelectMultiple,
            error_messages={"required": "Choose at least one thing that the token may do."},
        )


class TokenFilters(ListForm):
    status = choice_filter([("active", "Active"), ("ended", "Expired or revoked")])


def _mark_revocable(rows: list[Token]) -> list[Token]:
    for row in rows:
        vars(row)["may_revoke"] = row.status == "active"
    return rows


@page
def token_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, status: str) -> QuerySet[Token]:
        active = Q(revoked_at=None, expires_at__gt=timezone.now())
        wanted = {"": Q(), "active": active, "ended": ~active}[status]
        standing = Case(
            When(active, then=Value("active")),
            When(revoked_at=None, then=Value("expired")),
            default=Value("revoked"),
        )
        found = tokens.visible_to(actor).alias(standing=standing)
        return found.filter(matching(q, "name", "hint", "user__username"), wanted)

    form, secret = TokenForm(actor, **posted(request)), None
    if form.is_valid():
        sign_in.require_recent(request)  # a token can sign and approve with no second factor
        with errors_into(form):
            secret = tokens.issue(actor, **form.cleaned_data)
            form = TokenForm(actor)
    columns = {
        "For": "name",
        "Starts with": "hint",
        "User": "user",
        "Scopes": "scopes",
        "Expires": "expires_at",
        "State": "status",
    }
    context = {"form": form, "secret": secret}
    return show_list(
        request,
        "accounts/tokens.html",
        TokenFilters(request.GET),
        find,
        name="tokens",
        columns=columns,
        enrich=_mark_revocable,
        sorts={"for": "name", "user": "user__username", "expires": "expires_at", "status": "standing"},
        context=context,
    )


@require_POST
@page
def revoke_token(request: HttpRequest, actor: Actor, token_id: int) -> HttpResponse:
    tokens.revoke(actor, token_id=token_id)
    messages.success(request, "The token is revoked.")
    return redirect("accounts:tokens")


@page
def security(request: HttpRequest, actor: Actor) -> HttpResponse:
    context = {
        "has_second_factor": sign_in.has_second_factor(actor.user),
        "rows": sign_in_history.visible_to(actor)[:5],
    }
    return render(request, "accounts/security.html", context)


class SignInFilters(ListForm):
    outcome = choice_filter(SignIn.Outcome.choices, "What")
    whose = forms.ChoiceField(required=False, choices=[("", "Mine"), ("all", "Everyone's")])


@page
def sign_in_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, outcome: str, whose: str = "") -> QuerySet[SignIn]:
        rows = sign_in_history.visible_to(actor, everyone=whose == "all")
        return rows.filter(matching(q, "address", "browser", "user__username"), outcome__startswith=outcome)

    filters = SignInFilters(request.GET)
    if not actor.is_staff:
        del filters.fields["whose"]
    columns = {"When": "at", "User": "user", "What": "outcome", "Attempts": "attempts"}
    columns |= {"Address": "address", "Browser": "browser"}
    context = {"kept_days": sign_in_history.KEPT_FOR.days}
    return show_list(
        request,
        "accounts/sign_ins.html",
        filters,
        find,
        name="sign-ins",
        columns=columns,
        context=context,
        sorts={"when": "at", "user": "user__username", "what": "outcome", "from": "address"},
        indexed=["when"],
    )


@require_POST
@page
def act_for(request: HttpRequest, actor: Actor) -> HttpResponse:
    for capacity in capacities_of(request):
        if str(capacity.firm_id or "") == request.POST.get("firm"):
            request.session[ACTING_FOR] = capacity.firm_id
            return redirect("home")
    raise NotFound("You have no role at that firm.")
