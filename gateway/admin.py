"""The admin's pages for setting up FIX connections."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Model
from django.http import HttpRequest

from accounts.admin import ReferenceAdmin, staff_actor
from core.admin import site
from gateway import services
from gateway.models import Connection

FIELDS = [
    "firm",
    "is_broker",
    "sender",
    "target",
    "accounts",
    "addresses",
    "reset",
    "cancel_on_disconnect",
    "enabled",
    "own_tags",
    "any_sublevel",
    "ignores_instructions",
    "joins_suffix",
    "iso_mark",
]


class ConnectionForm(forms.ModelForm):
    password = forms.ChoiceField(
        choices=[("", "Leave as it is"), ("new", "Issue a new one"), ("none", "None: go by address alone")],
        required=False,
        help_text="For tag 554. A new one is shown once, when you save.",
    )
    issued = ""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.initial.setdefault("password", "" if self.instance.pk else "new")
        if "iso_mark" in self.fields:
            self.fields["iso_mark"].required = False  # left out, it stays as it is

    def clean_password(self) -> None:
        if self.cleaned_data["password"] == "new":
            self.issued = services.new_password(self.instance)
        elif self.cleaned_data["password"] == "none":
            self.instance.digest = ""


@admin.register(Connection, site=site)
class ConnectionAdmin(ReferenceAdmin):
    form = ConnectionForm
    list_display = ["sender", "target", "firm", "is_broker", "reset", "cancel_on_disconnect", "enabled"]
    search_fields = ["sender", "firm__name"]
    autocomplete_fields = ["firm"]
    fixed_fields = ("firm", "is_broker", "sender", "target")

    def get_fields(self, request: HttpRequest, obj: Model | None = None) -> list[Any]:
        return [*FIELDS, *(["password"] if self.has_change_permission(request) else [])]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        services.save(staff_actor(request), obj)
        if form.issued:
            messages.warning(request, f"The password of {obj} is {form.issued} and is not shown again.")
