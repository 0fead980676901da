"""The REST route that says whether MTP would keep two orders apart."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from accounts.models import Scope
from core import clock
from core.api import refusals, validated
from market import mtp_check, selectors
from market.api import serializers


class MtpCheck(ActorView):
    @extend_schema(
        request=serializers.MtpCheckSerializer,
        responses={200: serializers.MtpAnswerSerializer, **refusals(400, 404)},
    )
    def post(self, request: Request) -> Response:
        """Says whether two orders would trade under a day's groups. It places no order."""
        self.actor.require_scope(Scope.READ)
        question: dict[str, Any] = {"on": clock.today()} | validated(
            serializers.MtpCheckSerializer, request.data
        )
        try:
            answer = mtp_check.check(self.actor, rules=selectors.rules, **question)
        except mtp_check.BySizeIsOff as refusal:
            raise ValidationError({name: {"mtp": [refusal.text]} for name in refusal.orders}) from None
        return Response(serializers.MtpAnswerSerializer(answer).data)
