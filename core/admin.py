"""Django's admin, as the site on which staff keep reference data."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from core.errors import Forbidden


class ReferenceSite(admin.AdminSite):
    site_header = "CHX Portal reference data"
    site_title = "CHX Portal"
    index_title = "Reference data"

    def login(self, request: HttpRequest, extra_context: object = None) -> HttpResponse:
        """Sends people to the portal's one sign-in page, so that its protections cannot be sidestepped."""
        if request.user.is_authenticated and not self.has_permission(request):
            raise Forbidden("Reference data is for exchange staff.")
        return redirect_to_login(request.GET.get("next", "/admin/"))

    def password_change(self, request: HttpRequest, extra_context: object = None) -> Any:
        return redirect("account_change_password")


site = ReferenceSite(name="admin")
site.disable_action("delete_selected")
