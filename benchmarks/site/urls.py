"""The portal's addresses, and a view that does a console's live work."""

from django.http import HttpRequest, HttpResponse
from django.urls import path

from chxportal import urls
from market.live import panels


def console_update(request: HttpRequest) -> HttpResponse:
    """Renders each panel once, as a console's stream does on its timers."""
    shown = panels.for_staff("XYZ", "", request.GET.get("q", ""), 1) + panels.for_operations("XYZ")
    return HttpResponse("".join(panel.render(live=True) for panel in shown))


urlpatterns = [path("panels/", console_update), *urls.urlpatterns]
