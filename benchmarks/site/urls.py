"""The portal's addresses, a bare view that makes one query, and one that does a console's live work."""

from django.http import HttpRequest, HttpResponse
from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import TradingAccount
from chxportal import urls
from market.live import panels


class Bare(APIView):
    def get(self, request: Request, symbol: str) -> Response:
        return Response({"id": TradingAccount.objects.values_list("pk", flat=True).get(symbol=symbol)})


def console_update(request: HttpRequest) -> HttpResponse:
    """Renders each panel once, as a console's stream does on its timers."""
    shown = panels.for_staff("XYZ", "", request.GET.get("q", ""), 1) + panels.for_operations("XYZ")
    return HttpResponse("".join(panel.render(live=True) for panel in shown))


urlpatterns = [
    path("api/v1/bare/<str:symbol>/", Bare.as_view()),
    path("panels/", console_update),
    *urls.urlpatterns,
]
