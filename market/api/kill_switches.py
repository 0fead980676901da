"""The REST route of the kill switch."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core import limits
from core.api import StrictSerializer, refusals, validated
from market import selectors
from market.api.controls import reason_field
from market.api.serializers import Symbol
from market.models import KillSwitch
from market.services import kill_switches


class KillSwitchChangeSerializer(StrictSerializer):
    on = serializers.BooleanField(help_text="True stops trading, and false lifts the stop.")
    reason = reason_field()
    accounts = serializers.ListField(
        child=Symbol(),
        min_length=1,
        max_length=kill_switches.MAX_ACCOUNTS,
        required=False,
        help_text="Leave it out for the whole firm.",
        error_messages={"min_length": "Name at least one account, or leave this out for the whole firm."},
    )
    firm = serializers.CharField(
        max_length=limits.MAX_NAME_LENGTH,
        required=False,
        help_text="Its name. Trading Operations gives this or `accounts`.",
    )
    id = serializers.IntegerField(
        source="switch_id",
        min_value=1,
        max_value=2**63 - 1,
        required=False,
        help_text="To lift just that switch.",
    )

    def validate(self, asked: dict[str, Any]) -> dict[str, Any]:
        if asked["on"] and "switch_id" in asked:
            raise serializers.ValidationError({"id": "Only a lift names a switch."})
        return asked


class KillSwitchSerializer(serializers.ModelSerializer):
    firm = serializers.CharField(source="firm.name")
    by = serializers.ChoiceField(["firm", "exchange"], help_text="A firm cannot lift what the exchange set.")
    accounts = serializers.ListField(
        child=serializers.CharField(), source="symbols", allow_null=True, help_text="Null for the whole firm."
    )
    excepted = serializers.ListField(
        child=serializers.CharField(),
        source="excepted_symbols",
        help_text="Of a whole firm, the accounts for which it has been lifted.",
    )

    class Meta:
        model = KillSwitch
        fields = ["id", "firm", "by", "accounts", "excepted", "at", "reason"]


class KillSwitchOutcomeSerializer(serializers.Serializer):
    on = serializers.BooleanField(help_text="Whether any of the accounts asked about is now stopped.")
    cancelled = serializers.IntegerField(help_text="The number of orders that this call cancelled.")
    away = serializers.IntegerField(
        help_text="Their shares that are at other markets. These may execute there, and end if they return."
    )
    switches = KillSwitchSerializer(many=True, help_text="The firm's latest 100 that are on.")


class KillSwitches(ActorView):
    serializer_class = KillSwitchSerializer
    limiting_keys = frozenset({"accounts", "firm", "id"})

    @extend_schema(
        operation_id="kill_switch_list", responses={200: KillSwitchSerializer(many=True), **refusals(404)}
    )
    def get(self, request: Request) -> Response:
        """The firm's kill switches that are on. Staff see every firm's."""
        return self.page_of(selectors.kill_switches(self.actor))

    @extend_schema(
        request=KillSwitchChangeSerializer,
        responses={200: KillSwitchOutcomeSerializer, **refusals(400, 403, 404, 503, 504)},
    )
    def post(self, request: Request) -> Response:
        """Stops some accounts or the whole firm, and cancels their orders; or lifts the stop.

        A trader, a principal or Trading Operations stops. Only a principal or Trading Operations lifts.
        """
        kill_switches.require_may_stop(self.actor)
        asked = validated(KillSwitchChangeSerializer, request.data)
        if self.ignored_parameters and not asked["on"]:  # one might have been meant to narrow the lift
            raise serializers.ValidationError(
                "A lift takes no query string. Send `accounts` or `id` in the body."
            )
        change = kill_switches.switch_on if asked.pop("on") else kill_switches.switch_off
        outcome = change(self.actor, **asked)
        switches = selectors.kill_switches(self.actor).filter(firm=outcome.firm)[:100]
        answer = outcome._asdict() | {"on": outcome.is_on, "switches": switches}
        return Response(KillSwitchOutcomeSerializer(answer).data)
