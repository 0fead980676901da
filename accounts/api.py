"""The REST routes for trading accounts, and the base of every route that needs a token."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import selectors, services
from accounts.actors import Actor
from accounts.models import Scope, TradingAccount
from core import rates
from core.api import StrictSerializer, refusals, validated
from core.api.views import ApiView


class ActorView(ApiView):
    """The base of every route that needs a token."""

    @property
    def actor(self) -> Actor:
        assert isinstance(self.request.auth, Actor)
        return self.request.auth

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        rates.check_limit("user", self.actor.user_id)
        if request.method in permissions.SAFE_METHODS:
            self.actor.require_scope(Scope.READ)


class TradingAccountSerializer(serializers.ModelSerializer):
    firm = serializers.CharField(source="permit.firm.name")
    permit = serializers.CharField(source="permit.number")
    status = serializers.ChoiceField(["open", "suspended", "closed"])

    class Meta:
        model = TradingAccount
        fields = ["symbol", "firm", "permit", "description", "status", "chx_only_default"]


class AccountChangeSerializer(StrictSerializer):
    chx_only_default = serializers.BooleanField()


class AccountList(ActorView):
    serializer_class = TradingAccountSerializer

    @extend_schema(
        operation_id="accounts_list", responses={200: TradingAccountSerializer(many=True), **refusals(404)}
    )
    def get(self, request: Request) -> Response:
        """The firm's trading accounts. Staff see every firm's."""
        return self.page_of(selectors.accounts_of(self.actor))


class AccountDetail(ActorView):
    @extend_schema(responses={200: TradingAccountSerializer, **refusals(404)})
    def get(self, request: Request, symbol: str) -> Response:
        return Response(TradingAccountSerializer(selectors.account(self.actor, symbol)).data)

    @extend_schema(
        request=AccountChangeSerializer, responses={200: TradingAccountSerializer, **refusals(400, 403, 404)}
    )
    def patch(self, request: Request, symbol: str) -> Response:
        """Sets whether the account's new limit orders default to CHX Only."""
        selectors.account(self.actor, symbol)
        self.actor.require_principal_or_operations()
        on = validated(AccountChangeSerializer, request.data)["chx_only_default"]
        return Response(
            TradingAccountSerializer(services.set_chx_only_default(self.actor, symbol, on=on)).data
        )
