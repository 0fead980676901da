"""The reference data pages for firms, permits, trading accounts, users and roles."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.password_validation import validate_password
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse

from accounts import firm_overview, people, sign_in
from accounts.actors import Actor
from accounts.models import Appointment, Firm, Permit, TradingAccount, User
from core import audit, limits, services
from core.admin import site
from core.batches import batches_of
from core.tables import export


def staff_actor(request: HttpRequest) -> Actor:
    """The actor for a write. Every write in the admin needs one, and so needs a recent sign-in."""
    assert isinstance(request.user, User)
    sign_in.require_recent(request)
    return Actor(request.user, request.user.staff_role)


class ReferenceAdmin(admin.ModelAdmin):
    """The base of every reference data page. It writes through the services, so each change is audited."""

    # Signed forms and the journal refer to these, so they never change once saved.
    fixed_fields: tuple[str, ...] = ()

    # Exported after the fields. By title, a function of the record.
    also_exported: Mapping[str, Callable[[Any], Any]] = {}

    actions = ["export_csv"]

    @admin.action(description="Export to CSV")
    def export_csv(self, request: HttpRequest, chosen: QuerySet) -> HttpResponse:
        fields = [field for field in self.opts.concrete_fields if field.name not in services.SECRET_FIELDS]
        records = chosen.select_related(*(field.name for field in fields if field.is_relation))
        batches = batches_of(records, export.BATCH_ROWS)
        cells = {str(field.verbose_name): attrgetter(field.name) for field in fields} | dict(
            self.also_exported
        )
        rows = ([cell(record) for cell in cells.values()] for batch in batches for record in batch)
        return export.download(str(self.opts.verbose_name_plural), list(cells), rows)

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> tuple[str, ...]:
        return self.fixed_fields if obj else ()

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        services.save_reference(staff_actor(request), obj)


@admin.register(Firm, site=site)
class FirmAdmin(ReferenceAdmin):
    search_fields = ["name"]
    also_exported = {
        "permits": firm_overview.permit_numbers,
        "suspended permits": firm_overview.suspended_numbers,
    }

    def get_queryset(self, request: HttpRequest) -> QuerySet[Firm]:
        return super().get_queryset(request).prefetch_related("permits")


@admin.register(Permit, site=site)
class PermitAdmin(ReferenceAdmin):
    list_display = ["number", "firm", "suspended_at"]
    search_fields = ["number", "firm__name"]
    autocomplete_fields = ["firm"]
    fixed_fields = ("firm", "number")


@admin.register(TradingAccount, site=site)
class TradingAccountAdmin(ReferenceAdmin):
    list_display = ["symbol", "permit", "permit__firm", "description", "closed_at"]
    list_select_related = ["permit__firm"]
    search_fields = ["symbol", "permit__number", "permit__firm__name"]
    autocomplete_fields = ["permit"]
    fixed_fields = ("permit", "symbol")


class UserForm(forms.ModelForm):
    new_password = forms.CharField(
        required=False,
        strip=False,
        max_length=limits.MAX_PASSWORD_LENGTH,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        validators=[validate_password],
        help_text="At least 12 characters. Leave empty to keep the present one.",
    )
    reset_second_factor = forms.BooleanField(
        label="Remove two-factor sign-in",
        required=False,
        help_text="For a lost device. Check who is asking first.",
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
        return [*UserForm.Meta.fields, *(["new_password", "reset_second_factor"] if writable else [])]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        actor, typed = staff_actor(request), form.cleaned_data["new_password"]
        if typed or not change:
            obj.set_password(typed or None)
        audit.lock()
        if change and not typed:
            obj.refresh_from_db(fields=["password"])  # or saving could put back one that was just changed
        people.save_user(actor, obj)
        if form.cleaned_data["reset_second_factor"]:
            people.reset_second_factor(actor, obj, also_tell=form.initial.get("email", ""))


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
        people.remove(staff_actor(request), obj.pk)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if change:
            people.change_role(staff_actor(request), obj.pk, role=obj.role)
        else:
            super().save_model(request, obj, form, change)
