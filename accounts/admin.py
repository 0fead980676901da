from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.password_validation import validate_password
from django.db.models import Model
from django.http import HttpRequest

from accounts.actors import Actor
from accounts.models import Appointment, Firm, Permit, TradingAccount, User
from core import services
from core.admin import site
from core.models import AuditRow


def staff_actor(request: HttpRequest) -> Actor:
    assert isinstance(request.user, User)
    return Actor(request.user, request.user.staff_role)


class ReferenceAdmin(admin.ModelAdmin):
    """Writes through the services, so each change has its audit row."""

    # Signed forms and the journal refer to these, so they never change once saved.
    fixed_fields: tuple[str, ...] = ()

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> tuple[str, ...]:
        return self.fixed_fields if obj else ()

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        services.save_reference(staff_actor(request), obj)


@admin.register(Firm, site=site)
class FirmAdmin(ReferenceAdmin):
    search_fields = ["name"]


@admin.register(Permit, site=site)
class PermitAdmin(ReferenceAdmin):
    list_display = ["number", "firm"]
    search_fields = ["number", "firm__name"]
    autocomplete_fields = ["firm"]
    fixed_fields = ("firm", "number")


@admin.register(TradingAccount, site=site)
class TradingAccountAdmin(ReferenceAdmin):
    list_display = ["symbol", "permit", "permit__firm", "description"]
    list_select_related = ["permit__firm"]
    search_fields = ["symbol", "permit__number", "permit__firm__name"]
    autocomplete_fields = ["permit"]
    fixed_fields = ("permit", "symbol")


class UserForm(forms.ModelForm):
    new_password = forms.CharField(
        required=False,
        strip=False,
        max_length=200,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        validators=[validate_password],
        help_text="At least 12 characters. Leave empty to keep the present one.",
    )

    class Meta:
        model = User
        fields = ["username", "name", "email", "is_active", "staff_role"]


@admin.register(User, site=site)
class UserAdmin(ReferenceAdmin):
    form = UserForm
    list_display = ["username", "name", "staff_role", "is_active"]
    list_filter = ["staff_role", "is_active"]
    search_fields = ["username", "name", "email"]
    fixed_fields = ("username",)

    def get_fields(self, request: HttpRequest, obj: Model | None = None) -> list[Any]:
        writable = self.has_change_permission(request)
        return [*UserForm.Meta.fields, *(["new_password"] if writable else [])]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if form.cleaned_data["new_password"] or not change:
            obj.set_password(form.cleaned_data["new_password"] or None)
        super().save_model(request, obj, form, change)


@admin.register(Appointment, site=site)
class AppointmentAdmin(ReferenceAdmin):
    list_display = ["user", "firm", "role"]
    list_filter = ["role"]
    search_fields = ["user__username", "firm__name"]
    autocomplete_fields = ["user", "firm"]
    fixed_fields = ("user", "firm")

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return self.has_change_permission(request)

    def delete_model(self, request: HttpRequest, obj: Model) -> None:
        services.delete_reference(staff_actor(request), obj)


@admin.register(AuditRow, site=site)
class AuditAdmin(ReferenceAdmin):
    list_display = ["at", "actor", "action", "subject", "why"]
    list_filter = ["action"]
    search_fields = ["actor", "subject", "why"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False
