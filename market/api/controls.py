"""REST routes for a security's status, and for Trading Operations' market data and controls."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

import engine
from accounts.api import DollarsInput
from core import limits
from core.api import StrictSerializer, refusals, validated
from market import labels, selectors
from market.api.base import EngineView
from market.api.serializers import SecuritySymbol, Symbol
from market.services import controls
from market.symbols import in_address

FOK_MTP = ["reject", "prematch"]
QUOTE_NOT_IN_BODY = "This call has no body. Send the quote as a JSON body. To withdraw it, send {}."


def _size() -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=0, max_value=engine.limits.MAX_QUOTE_SIZE, required=False, allow_null=True
    )


def reason_field(**options: Any) -> serializers.CharField:
    return serializers.CharField(
        max_length=limits.MAX_REASON_LENGTH,
        help_text="For the audit trail and the firms affected.",
        **options,
    )


class SecurityStatusSerializer(serializers.Serializer):
    symbol = serializers.CharField()
    state = serializers.ChoiceField(list(labels.STATES))
    round_lot = serializers.IntegerField()
    listed = serializers.BooleanField()
    primary_open = serializers.BooleanField()
    short_restriction = serializers.BooleanField()
    bid = serializers.CharField(allow_null=True, help_text="The best displayed here.")
    ask = serializers.CharField(allow_null=True, help_text="The best displayed here.")
    lower = serializers.CharField(allow_null=True)
    upper = serializers.CharField(allow_null=True)
    away_bid = serializers.CharField(allow_null=True, help_text="The best that can be executed.")
    away_ask = serializers.CharField(allow_null=True, help_text="The best that can be executed.")
    last_sale = serializers.CharField(allow_null=True, help_text="On another market.")
    snap = serializers.BooleanField(help_text="Whether it has SNAP auctions today.")
    snap_size = serializers.IntegerField(help_text="Its special size for Start SNAP orders, or 0.")
    aoo_size = serializers.IntegerField(help_text="Its special size for auction-only orders, or 0.")
    reference_price = serializers.CharField(allow_null=True, help_text="Values an auction-only order.")
    last_trading_day = serializers.DateField(required=False, help_text="After it, `state` is `ended`.")


class QuoteSerializer(StrictSerializer):
    venue = serializers.CharField(
        max_length=engine.limits.MAX_NAME_LENGTH, required=False, help_text="Default: AWAY."
    )
    bid = DollarsInput(required=False)
    ask = DollarsInput(required=False)
    bid_size = _size()
    ask_size = _size()

    def validate(self, quote: dict[str, Any]) -> dict[str, Any]:
        if quote.keys().isdisjoint(("bid", "ask")) and (quote.get("bid_size") or quote.get("ask_size")):
            raise serializers.ValidationError(
                "A quote replaces the last one whole, so send its prices too. To withdraw it, send {}."
            )
        return quote


class BandsSerializer(StrictSerializer):
    lower = DollarsInput()
    upper = DollarsInput()


class LastSaleSerializer(StrictSerializer):
    price = DollarsInput()
    eligible = serializers.BooleanField(
        required=False, help_text="False for an odd lot, or a sale that was allowed to trade through."
    )


class ReasonSerializer(StrictSerializer):
    reason = reason_field()


class ResumeSerializer(StrictSerializer):
    reason = reason_field(required=False)


class ShortRestrictionSerializer(ResumeSerializer):
    on = serializers.BooleanField()


class MassCancelSerializer(StrictSerializer):
    symbol = SecuritySymbol(required=False)
    account = Symbol(required=False)
    firm = serializers.CharField(max_length=limits.MAX_NAME_LENGTH, required=False, help_text="Its name.")
    everything = serializers.BooleanField(required=False, help_text="Needed when none of those is given.")
    reason = reason_field()


class CancelledSerializer(serializers.Serializer):
    cancelled = serializers.IntegerField(help_text="The number of orders.")


class RulesSerializer(serializers.Serializer):
    fok = serializers.BooleanField(help_text="Whether Fill Or Kill orders are accepted.")
    fok_mtp = serializers.ChoiceField(FOK_MTP)
    mtp_by_size = serializers.BooleanField(help_text="Whether orders may have the MTP actions D and S.")


class RulesChangeSerializer(StrictSerializer):
    fok = serializers.BooleanField(required=False)
    fok_mtp = serializers.ChoiceField(FOK_MTP, required=False)
    mtp_by_size = serializers.BooleanField(required=False)
    reason = reason_field()


class SecurityStatus(EngineView):
    @extend_schema(responses={200: SecurityStatusSerializer, **refusals(404, 503)})
    def get(self, request: Request, symbol: str) -> Response:
        """The security's trading state, bands and away quote."""
        return Response(selectors.status(in_address(symbol)))


class ControlView(EngineView):
    def values(self, body: type[StrictSerializer]) -> dict[str, Any]:
        return {key: value for key, value in validated(body, self.request.data).items() if value is not None}


class QuoteView(ControlView):
    """What a quote leaves out is withdrawn, so a call that seems to have lost its values is refused."""

    limiting_keys = frozenset({"bid", "ask", "venue"})

    def values(self, body: type[StrictSerializer]) -> dict[str, Any]:
        values = super().values(body)
        # Its values are in the query string, or it streamed a body that an earlier try had used up.
        meant_a_body = self.ignored_parameters or "Transfer-Encoding" in self.request.headers
        if self.request.stream is None and meant_a_body:
            raise serializers.ValidationError({"non_field_errors": [QUOTE_NOT_IN_BODY]})
        return values


def _control(op: str, body: type[StrictSerializer], service: Any, description: str) -> Any:
    """The view that sends `op` for one security."""

    base: Any = QuoteView if op == "quote" else ControlView

    class Control(base):
        @extend_schema(
            request=body,
            description=f"{description} For Trading Operations.",
            responses={200: SecurityStatusSerializer, **refusals(400, 403, 404, 409, 503, 504)},
        )
        def post(self, request: Request, symbol: str) -> Response:
            symbol = in_address(symbol)
            selectors.status(symbol)
            self.actor.require_operations()
            return Response(service(self.actor, op, symbol, **self.values(body)))

    return Control.as_view()


CONTROLS = {
    op.replace("_", "-"): _control(op, body, service, description)
    for op, body, service, description in [
        ("quote", QuoteSerializer, controls.feed, "Replaces a venue's quote. A side left out is withdrawn."),
        ("bands", BandsSerializer, controls.feed, "Sets the Limit Up-Limit Down bands."),
        ("last_sale", LastSaleSerializer, controls.feed, "Records a last sale on another market."),
        ("primary_open", StrictSerializer, controls.feed, "Records that the primary market has opened."),
        ("short_restriction", ShortRestrictionSerializer, controls.intervene, "Switches the price test."),
        ("halt", ReasonSerializer, controls.intervene, "Halts trading, and cancels the resting orders."),
        ("pause", ReasonSerializer, controls.intervene, "Pauses a listed security in a straddle state."),
        ("resume", ResumeSerializer, controls.intervene, "Ends a halt or pause."),
    ]
}


class MassCancel(EngineView):
    limiting_keys = frozenset({"symbol", "account", "firm"})

    @extend_schema(
        request=MassCancelSerializer,
        responses={200: CancelledSerializer, **refusals(400, 403, 404, 503, 504)},
    )
    def post(self, request: Request) -> Response:
        """Cancels the open orders of a symbol, an account, a firm or all, and tells their firms."""
        self.actor.require_operations()
        return Response(
            {"cancelled": controls.mass_cancel(self.actor, **validated(MassCancelSerializer, request.data))}
        )


class Rules(EngineView):
    @extend_schema(responses={200: RulesSerializer, **refusals(503)})
    def get(self, request: Request) -> Response:
        return Response(selectors.rules())

    @extend_schema(
        request=RulesChangeSerializer, responses={200: RulesSerializer, **refusals(400, 403, 503, 504)}
    )
    def patch(self, request: Request) -> Response:
        """Changes the venue's options at once, and tells every firm. For Trading Operations."""
        self.actor.require_operations()
        return Response(controls.set_rules(self.actor, **validated(RulesChangeSerializer, request.data)))
