"""REST routes for the exchange's time and session, and for the demo's clock."""

from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core import calendar, clock
from core.api import refusals, validated
from core.errors import NotFound
from market import services
from market.api import serializers
from market.transport import client


def _status() -> dict[str, Any]:
    now = clock.now()
    status = {
        "now": now,
        "trading_day": now.date() if calendar.is_trading_day(now.date()) else None,
        "next_trading_day": calendar.next_day_to_open(now),
        "session": calendar.session(now),
        "engine": "up" if client.engine_is_up() else "down",
    }
    return serializers.StatusSerializer(status).data


class Status(ActorView):
    @extend_schema(responses={200: serializers.StatusSerializer, **refusals()})
    def get(self, request: Request) -> Response:
        return Response(_status())


class DemoClock(ActorView):
    @extend_schema(
        request=serializers.ClockSerializer,
        responses={200: serializers.StatusSerializer, **refusals(400, 403, 404, 503, 504)},
    )
    def post(self, request: Request) -> Response:
        """Moves the demo's clock forward, and answers once the exchange has caught up."""
        if not settings.DEMO:
            raise NotFound("Only the demo's clock can be moved.")
        self.actor.require_operations()
        services.move_demo_clock(self.actor, **validated(serializers.ClockSerializer, request.data))
        return Response(_status())
