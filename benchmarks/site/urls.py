"""The portal's addresses, and a bare view that makes one query."""

from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import TradingAccount
from chxportal import urls


class Bare(APIView):
    def get(self, request: Request, symbol: str) -> Response:
        return Response({"id": TradingAccount.objects.values_list("pk", flat=True).get(symbol=symbol)})


urlpatterns = [path("api/v1/bare/<str:symbol>/", Bare.as_view()), *urls.urlpatterns]
