"""Who awaits confirmation, and confirming them."""

from django import forms
from django.contrib import messages
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts import confirmations, selectors, sign_in
from accounts.access import page
from accounts.actors import Actor
from accounts.models import User
from core.forms import errors_into, posted
from core.lists import ListForm, matching, show_list


class AwaitingFilters(ListForm):
    who = forms.ChoiceField(required=False, choices=[("", "Can sign or approve"), ("all", "Everyone")])


class ConfirmationForm(forms.Form):
    checked = forms.BooleanField(
        label="I have checked this with the person, or with their firm",
        error_messages={"required": "Check with the person or their firm, then tick the box."},
    )
    seen = forms.IntegerField(widget=forms.HiddenInput)


def _with_changes(users: QuerySet[User]) -> QuerySet[User]:
    changes = confirmations.open_changes().select_related("operator")
    return users.prefetch_related("appointments__firm", Prefetch("access_changes", changes))


@page
def unconfirmed_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()

    def find(q: str, who: str) -> QuerySet[User]:
        users = confirmations.awaiting(actor, everyone=who == "all")
        return _with_changes(users.filter(matching(q, "username", "name", "email")))

    def mark_confirmable(users: list[User]) -> list[User]:
        changes = [change for user in users for change in user.access_changes.all()]
        user_ids = {change.user_id for change in confirmations.confirmable(actor, changes)}
        for user in users:
            vars(user)["may_confirm"] = user.pk in user_ids
        return users

    columns = {
        "Username": "username",
        "Name": "name",
        "E-mail": "email",
        "Changes": lambda user: "; ".join(map(str, user.access_changes.all())),
    }
    return show_list(
        request,
        "accounts/unconfirmed.html",
        AwaitingFilters(request.GET),
        find,
        name="unconfirmed-users",
        columns=columns,
        enrich=mark_confirmable,
        sorts={"user": "username"},
    )


@page
def confirm_user(request: HttpRequest, actor: Actor, user_id: int) -> HttpResponse:
    actor.require_operations()
    person = selectors.one(_with_changes(User.objects.all()), user_id)
    changes = list(person.access_changes.all())
    if not changes:
        messages.info(request, f"{person} is not waiting for confirmation.")
        return redirect("accounts:unconfirmed")
    confirmable = confirmations.confirmable(actor, changes)
    form = ConfirmationForm(**posted(request))
    if form.is_valid():
        sign_in.require_recent(request)
        with errors_into(form):
            confirmed = confirmations.confirm(actor, person, seen=form.cleaned_data["seen"])
            rest = "" if len(confirmed) == len(changes) else " Another operator must confirm the rest."
            messages.success(request, f"You confirmed {person}.{rest}")
            return redirect("accounts:unconfirmed")
    context: dict[str, object] = {
        "person": person,
        "changes": changes,
        "confirmable": confirmable,
        "form": form,
    }
    if any(change.kind == confirmations.Kind.EMAIL for change in changes):
        context["earlier_addresses"] = confirmations.earlier_addresses(person)
    return render(request, "accounts/confirm_user.html", context | {"seen": changes[-1].pk})
