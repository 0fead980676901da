"""The root of every address, and the pages for errors."""

from django.urls import include, path
from django.utils.module_loading import autodiscover_modules
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from chxportal import views
from chxportal.search.views import search_page
from core.admin import site

autodiscover_modules("admin")
api_docs = SpectacularSwaggerSplitView.as_view(url_name="schema", template_name="chxportal/api_docs.html")

urlpatterns = [
    # First, because addresses are tried in turn, and programs call these all day.
    path("api/v1/", include("mtp.api.urls")),
    path("api/v1/", include("accounts.api_urls")),
    path("api/v1/", include("market.api.urls")),
    path("", views.home, name="home"),
    path("search/", search_page, name="search"),
    path("", include("accounts.urls")),
    path("", include("mtp.urls")),
    path("", include("market.urls")),
    path("", include("bulletins.urls")),
    path("", include("surveillance.urls")),
    path("", include("gateway.urls")),
    path("", include("feed.urls")),
    path("", include("webhooks.urls")),
    path("favicon.ico", RedirectView.as_view(url="/static/icon.svg")),
    path("admin/", site.urls),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/docs/", api_docs, name="api_docs"),
]
handler400 = "core.middleware.bad_request"
handler404 = "core.middleware.not_found"
handler500 = "core.middleware.server_error"
