"""The REST routes for prevented matches."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core import calendar
from core.api import refusals, validated
from market.api.serializers import PriceOutput, Symbol
from surveillance import selectors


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
    action = serializers.ChoiceField(["N", "O", "B"])
    price = PriceOutput()
    qty = serializers.IntegerField()
    incoming = PartySerializer()
    resting = PartySerializer()


class DailyTotalSerializer(serializers.Serializer):
    day = serializers.DateField()
    matches = serializers.IntegerField()
    shares = serializers.IntegerField()


class PreventedFilterSerializer(serializers.Serializer):
    since = serializers.DateField(required=False, validators=[calendar.validate_day])
    until = serializers.DateField(required=False, validators=[calendar.validate_day])
    symbol = Symbol(required=False)
    account = Symbol(required=False)


class PreventedMatches(ActorView):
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
