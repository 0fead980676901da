"""The one view, which makes one indexed query."""

from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from benchmarks.stock.models import Account


class AccountGroup(APIView):
    def get(self, request: Request, symbol: str) -> Response:
        account = Account.objects.get(symbol=symbol)
        return Response({"account": account.symbol, "group": {"id": account.group}})


urlpatterns = [path("api/v1/accounts/<str:symbol>/group/", AccountGroup.as_view())]
