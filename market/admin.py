"""The admin's pages for securities."""

from typing import Any

from django.contrib import admin
from django.db import models
from django.http import HttpRequest

from accounts.admin import ReferenceAdmin, staff_actor
from core.admin import site
from core.number_fields import WholeNumberField
from market import services
from market.models import Security


@admin.register(Security, site=site)
class SecurityAdmin(ReferenceAdmin):
    list_display = ["symbol", "name", "round_lot", "listed", "first_trading_day", "last_trading_day"]
    search_fields = ["symbol", "name"]
    fixed_fields = ("symbol",)
    formfield_overrides = {models.PositiveIntegerField: {"form_class": WholeNumberField}}

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        services.save_security(staff_actor(request), obj)
