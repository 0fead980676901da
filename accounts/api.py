"""The REST routes for trading accounts, and the base of every route that needs a token."""

from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import selectors, services
from accounts.actors import Actor
from accounts.models import Scope, TradingAccount
from core import limits, rates
from core.api import StrictSerializer, refusals, validated
from core.api.views import ApiView
from core.number_fields import MAX_NUMBER_LENGTH

LIMITS = ("max_order_qty", "max_order_value")


class ActorView(ApiView):
    """The base of every route that needs a token."""

    @property
    def actor(self) -> Actor:
        assert isinstance(self.request.auth, Actor)
        return self.request.auth

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        rates.check_limit("user", self.actor.user_id, request.path)
        if request.method in permissions.SAFE_METHODS:
            self.actor.require_scope(Scope.READ)


@extend_schema_field(
    {"oneOf": [{"type": "string", "maxLength": MAX_NUMBER_LENGTH}, {"type": "number"}], "example": "10.25"}
)
class DollarsInput(serializers.CharField):
    """Dollars as exact text, from a JSON string or number. The service that takes them checks the range."""

    default_error_messages = {"invalid": 'Give dollars and cents, such as "10.25".'}

    def __init__(self, **options: Any) -> None:
        super().__init__(
            max_length=MAX_NUMBER_LENGTH, allow_null=not options.get("required", True), **options
        )

    def to_internal_value(self, data: Any) -> str:
        # The parser gives a JSON number as an exact Decimal.
        return str(data) if hasattr(data, "as_tuple") else super().to_internal_value(data)


class TradingAccountSerializer(serializers.ModelSerializer):
    firm = serializers.CharField(source="permit.firm.name")
    permit = serializers.CharField(source="permit.number")
    status = serializers.ChoiceField(["open", "suspended", "closed"])
    max_order_qty = serializers.IntegerField(allow_null=True, help_text="Its largest order, in shares.")
    max_order_value = serializers.CharField(allow_null=True, help_text="Its largest order, in dollars.")

    class Meta:
        model = TradingAccount
        fields = ["symbol", "firm", "permit", "description", "status", "chx_only_default", *LIMITS]


class AccountChangeSerializer(StrictSerializer):
    chx_only_default = serializers.BooleanField(required=False)
    max_order_qty = serializers.IntegerField(
        min_value=1,
        max_value=limits.MAX_ORDER_QTY,
        required=False,
        allow_null=True,
        help_text="The largest order, in shares. Null for no limit.",
    )
    max_order_value = DollarsInput(
        required=False, help_text="The largest order, in dollars. Null for no limit."
    )

    def validate(self, changes: dict[str, Any]) -> dict[str, Any]:
        if not changes:
            raise serializers.ValidationError(f"Give at least one of: {', '.join(self.fields)}.")
        return changes


class AccountList(ActorView):
    serializer_class = TradingAccountSerializer

    @extend_schema(
        operation_id="accounts_list", responses={200: TradingAccountSerializer(many=True), **refusals(404)}
    )
    def get(self, request: Request) -> Response:
        """The firm's trading accounts. Staff see every firm's."""
        return self.page_of(selectors.accounts_of(self.actor).select_related("limits"))


class AccountDetail(ActorView):
    @extend_schema(responses={200: TradingAccountSerializer, **refusals(404)})
    def get(self, request: Request, symbol: str) -> Response:
        return Response(TradingAccountSerializer(selectors.account(self.actor, symbol)).data)

    @extend_schema(
        request=AccountChangeSerializer, responses={200: TradingAccountSerializer, **refusals(400, 403, 404)}
    )
    def patch(self, request: Request, symbol: str) -> Response:
        """Sets the account's order limits, or whether its new limit orders default to CHX Only.

        A key that is left out keeps its value.
        """
        selectors.account(self.actor, symbol)
        self.actor.require_principal_or_operations()
        changes = validated(AccountChangeSerializer, request.data)
        with transaction.atomic():
            if "chx_only_default" in changes:
                account = services.set_chx_only_default(
                    self.actor, symbol, on=changes.pop("chx_only_default")
                )
            if changes:
                account = services.set_order_limits(self.actor, symbol, **changes)
        return Response(TradingAccountSerializer(account).data)
