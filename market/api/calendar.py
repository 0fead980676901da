"""REST routes for the trading calendar, which is public, and for declaring and lifting closures."""

from datetime import date

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core import calendar, clock, limits, services
from core.api import StrictSerializer, refusals, validated
from core.api.views import ApiView


class CalendarFilterSerializer(serializers.Serializer):
    year = serializers.IntegerField(
        required=False,
        min_value=calendar.FIRST_DAY.year,
        max_value=calendar.LAST_DAY.year,
        help_text="By default, this year in Chicago.",
    )


class SpecialDaySerializer(serializers.Serializer):
    day = serializers.DateField()
    closes_at = serializers.DateTimeField(
        allow_null=True, help_text="The early end of the regular session; null if there is no trading."
    )
    reason = serializers.CharField()
    declared = serializers.BooleanField(source="is_declared", help_text="Closed by Trading Operations.")


class CalendarSerializer(serializers.Serializer):
    year = serializers.IntegerField()
    days = SpecialDaySerializer(many=True)


class ClosureDaySerializer(StrictSerializer):
    day = serializers.DateField(validators=[calendar.validate_day])


class ClosureSerializer(ClosureDaySerializer):
    reason = serializers.CharField(max_length=limits.MAX_TITLE_LENGTH, help_text="Anyone can read it.")


class Calendar(ApiView):
    authentication_classes = []
    permission_classes = []

    @extend_schema(
        parameters=[CalendarFilterSerializer], responses={200: CalendarSerializer, **refusals(400)}
    )
    def get(self, request: Request) -> Response:
        """A year's holidays, early closes and declared closures. Every other weekday has its usual hours."""
        year = validated(CalendarFilterSerializer, request.query_params).get("year", clock.today().year)
        days = calendar.special_days(date(year, 1, 1), date(year, 12, 31))
        return Response(CalendarSerializer({"year": year, "days": days}).data)


class ClosureList(ActorView):
    @extend_schema(
        request=ClosureSerializer, responses={201: ClosureSerializer, **refusals(400, 401, 403, 409)}
    )
    def post(self, request: Request) -> Response:
        """Closes a day at once: requests move, every firm is told, and a bulletin is drafted."""
        self.actor.require_operations()
        closure = services.declare_closure(self.actor, **validated(ClosureSerializer, request.data))
        return Response(ClosureSerializer(closure).data, status=201)


class LiftClosure(ActorView):
    @extend_schema(request=ClosureDaySerializer, responses={204: None, **refusals(400, 401, 403, 404, 409)})
    def post(self, request: Request) -> Response:
        """Opens a closed day again, with the same effects as closing it."""
        self.actor.require_operations()
        services.lift_closure(self.actor, **validated(ClosureDaySerializer, request.data))
        return Response(status=204)
