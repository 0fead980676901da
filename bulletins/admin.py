"""The reference data page for the reports that the weekly bulletin reminds firms of."""

from django.contrib import admin

from accounts.admin import ReferenceAdmin
from bulletins.models import ReportDue
from core.admin import site


@admin.register(ReportDue, site=site)
class ReportDueAdmin(ReferenceAdmin):
    list_display = ["name", "due_on"]
    search_fields = ["name"]
