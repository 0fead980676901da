from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts import selectors, services, tokens
from accounts.access import ACTING_FOR, capacities_of, page
from accounts.actors import Actor
from core.errors import NotFound
from core.paging import page_of


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=60,
        label="What is it for?",
        error_messages={"required": "Say what the token is for, such as the name of the program."},
    )


@page
def token_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = None
    if form.is_valid():
        secret = tokens.issue(actor, name=form.cleaned_data["name"])
        form = TokenForm()
    context = {"form": form, "secret": secret, "page": page_of(request, tokens.visible_to(actor))}
    return render(request, "accounts/tokens.html", context)


@require_POST
@page
def revoke_token(request: HttpRequest, actor: Actor, token_id: int) -> HttpResponse:
    tokens.revoke(actor, token_id=token_id)
    messages.success(request, "The token is revoked.")
    return redirect("accounts:tokens")


@page
def account_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_firm()
    return render(
        request, "accounts/trading_accounts.html", {"page": page_of(request, selectors.accounts_of(actor))}
    )


@require_POST
@page
def set_chx_only(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    account = services.set_chx_only_default(actor, symbol, on="on" in request.POST)
    state = "now default" if account.chx_only_default else "no longer default"
    messages.success(request, f"New limit orders of {account} {state} to CHX Only.")
    return redirect("accounts:trading_accounts")


@page
def notice_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, "accounts/notices.html", {"page": page_of(request, selectors.notices_of(actor))})


@require_POST
@page
def act_for(request: HttpRequest, actor: Actor) -> HttpResponse:
    for capacity in capacities_of(request):
        if str(capacity.firm_id or "") == request.POST.get("firm"):
            request.session[ACTING_FOR] = capacity.firm_id
            return redirect("home")
    raise NotFound("You have no role at that firm.")
