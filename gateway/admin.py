"""The admin's pages for setting up FIX connections."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import Model
from django.http import HttpRequest

from accounts.admin import ReferenceAdmin, staff_actor
from core.admin import site
from gateway import services
from gateway.forms import FIXED_FIELDS, PasswordForm
from gateway.models import Connection

FIELDS = [
    "firm",
    "is_broker",
    "is_drop_copy",
    "sender",
    "target",
    "accounts",
    "all_accounts",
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


@admin.register(Connection, site=site)
class ConnectionAdmin(ReferenceAdmin):
    form = PasswordForm
    list_display = [
        "sender",
        "target",
        "firm",
        "is_broker",
        "is_drop_copy",
        "reset",
        "cancel_on_disconnect",
        "enabled",
    ]
    search_fields = ["sender", "firm__name"]
    autocomplete_fields = ["firm"]
    fixed_fields = FIXED_FIELDS

    def get_fields(self, request: HttpRequest, obj: Model | None = None) -> list[Any]:
        return [*FIELDS, *(["password"] if self.has_change_permission(request) else [])]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        services.save(staff_actor(request), obj)
        if form.issued:
            messages.warning(request, f"The password of {obj} is {form.issued} and is not shown again.")
