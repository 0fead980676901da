"""The page on which Trading Operations changes the venue's options."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from accounts.access import page
from accounts.actors import Actor
from core.forms import ReasonForm, altered, ask, posted
from market import selectors
from market.services import controls


def _option(label: str, **options: Any) -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False, show_hidden_initial=True, **options)


class RulesForm(ReasonForm):
    fok = _option("Accept Fill Or Kill orders")
    prematch = _option(
        "Accept them with MTP too", help_text="Such an order is checked on paper before it trades."
    )
    mtp_by_size = _option(
        "Accept the MTP actions D (decrement) and S (cancel smallest)",
        help_text="An order may then ask for them. They are never a group's default.",
    )
    field_order = ["fok", "prematch", "mtp_by_size", "reason"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["reason"].help_text = "It goes in the audit trail, and every firm reads it."

    def changes(self) -> dict[str, Any]:
        changes = altered(self, "fok", "prematch", "mtp_by_size")
        if "prematch" in changes:
            changes["fok_mtp"] = "prematch" if changes.pop("prematch") else "reject"
        return changes

    def clean(self) -> None:
        if not self.changes():
            raise forms.ValidationError("Change at least one option.")


@page
def rules(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    in_force = selectors.rules()
    form = RulesForm(initial=in_force | {"prematch": in_force["fok_mtp"] == "prematch"}, **posted(request))
    return ask(
        request,
        form,
        lambda reason, **_: controls.set_rules(actor, reason=reason, **form.changes()),
        "The options are changed, and every firm has been told.",
        reverse("market:rules"),
        title="Order options",
        lead="A change takes effect at once, and every firm is told.",
        button="Change the options",
    )
