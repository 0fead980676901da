"""The REST routes for self-trades and prevented matches."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core import calendar
from core.api import refusals, validated
from market.api.serializers import PriceOutput, SecurityFilter, Symbol
from surveillance import reasons, selectors
from surveillance.models import Reason, SelfTrade


class PartySerializer(serializers.Serializer):
    id = serializers.CharField()
    account = serializers.CharField(
        allow_null=True, help_text="Null for another firm's order, as are the rest."
    )
    client_order_id = serializers.CharField(allow_null=True, allow_blank=True)
    side = serializers.CharField(allow_null=True)


class PreventedMatchSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    symbol = serializers.CharField()
    group = serializers.IntegerField()
    action = serializers.ChoiceField(["N", "O", "B", "D", "S"])
    price = PriceOutput()
    qty = serializers.IntegerField(help_text="The shares that would have traded.")
    incoming = PartySerializer()
    resting = PartySerializer()
    cancelled = serializers.ChoiceField(
        ["incoming", "resting", "both"], help_text="The order that MTP cancelled whole."
    )
    decremented = serializers.ChoiceField(
        ["incoming", "resting"],
        allow_null=True,
        help_text="Under D, the order that lived on, less the other's shares.",
    )
    decrement = serializers.IntegerField(
        allow_null=True, help_text="Under D, the shares that each order lost."
    )


class DailyTotalSerializer(serializers.Serializer):
    day = serializers.DateField()
    matches = serializers.IntegerField()
    shares = serializers.IntegerField()


class PreventedFilterSerializer(serializers.Serializer):
    since = serializers.DateField(required=False, validators=[calendar.validate_day])
    until = serializers.DateField(required=False, validators=[calendar.validate_day])
    symbol = SecurityFilter(required=False)
    account = Symbol(required=False)


class SelfTradeFilterSerializer(PreventedFilterSerializer):
    reason = serializers.ChoiceField(Reason.values, required=False)


class SelfTradeSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="trade_id")
    at = serializers.DateTimeField()
    firm = serializers.CharField(source="firm.name")
    symbol = serializers.CharField()
    qty = serializers.IntegerField()
    price = PriceOutput()
    buy_account = serializers.CharField()
    sell_account = serializers.CharField()
    buy_order = serializers.CharField(source="trade.buy_id")
    sell_order = serializers.CharField(source="trade.sell_id")
    reason = serializers.ChoiceField(
        [(reason.value, meaning) for reason, meaning in reasons.MEANINGS.items()],
        help_text="Why MTP let it through. Of several, the first of these.",
    )
    explanation = serializers.SerializerMethodField(help_text="Every reason, in words that may change.")
    group_would_stop = serializers.BooleanField(help_text="A shared group was all that MTP lacked.")

    def get_explanation(self, found: SelfTrade) -> str:
        return reasons.explanation(found)


class SelfTrades(ActorView):
    @extend_schema(
        parameters=[SelfTradeFilterSerializer],
        responses={200: SelfTradeSerializer(many=True), **refusals(400, 404)},
    )
    def get(self, request: Request) -> Response:
        """The trades between the firm's own accounts, newest first. Staff see every firm's."""
        found = selectors.self_trades(
            self.actor, **validated(SelfTradeFilterSerializer, request.query_params)
        )
        page = selectors.with_orders(self.paginate_queryset(found) or [])
        return self.get_paginated_response(SelfTradeSerializer(page, many=True).data)


class PreventedMatches(ActorView):
    ordering = ("-id",)

    @extend_schema(
        parameters=[PreventedFilterSerializer],
        responses={200: PreventedMatchSerializer(many=True), **refusals(400, 404)},
    )
    def get(self, request: Request) -> Response:
        """The matches that MTP prevented for the firm's orders, newest first. Staff see all."""
        found = selectors.prevented_matches(
            self.actor, **validated(PreventedFilterSerializer, request.query_params)
        )
        seen = selectors.as_seen_by(self.actor, list(self.paginate_queryset(found) or []))
        return self.get_paginated_response(PreventedMatchSerializer(seen, many=True).data)


class DailyTotals(ActorView):
    ordering = ("-day",)

    @extend_schema(
        parameters=[PreventedFilterSerializer],
        responses={200: DailyTotalSerializer(many=True), **refusals(400, 404)},
    )
    def get(self, request: Request) -> Response:
        """The same, added up by day."""
        found = selectors.daily_totals(
            self.actor, **validated(PreventedFilterSerializer, request.query_params)
        )
        return self.get_paginated_response(
            DailyTotalSerializer(self.paginate_queryset(found), many=True).data
        )
