"""REST routes for routing and SNAP: their switches, routes, auctions and error positions."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import DollarsInput
from accounts.selectors import one
from core import limits
from core.api import refusals, validated
from core.api.bodies import resembled_key
from market import labels, selectors
from market.api.base import EngineView
from market.api.controls import ReasonSerializer
from market.api.serializers import OptionalText, PriceOutput, SecurityFilter, Symbol, shares_field
from market.models import Auction, ErrorPosition, Route
from market.reference import switches
from market.services import controls, error_positions
from market.transport import heartbeats

RELEASES_ALL = "This releases every pending route, and takes no filter. For one, use routes/{id}/release/."
ROUTE_FILTERS = frozenset({"route", "order", "symbol", "venue", "account", "firm"})


class RoutingSerializer(serializers.Serializer):
    today = serializers.BooleanField(source="today.on")
    next_trading_day = serializers.DateField(source="day")
    next = serializers.BooleanField(source="next.on", help_text="From that day.")
    broker_up = serializers.SerializerMethodField(help_text="Nothing is routed while it is not.")

    def get_broker_up(self, forecast: switches.Forecast) -> bool:
        return heartbeats.broker_is_up()


class SnapSettingSerializer(serializers.Serializer):
    on = serializers.BooleanField()
    snap_size = serializers.IntegerField(allow_null=True)
    aoo_size = serializers.IntegerField(allow_null=True)


class SnapSerializer(serializers.Serializer):
    symbol = serializers.CharField()
    today = SnapSettingSerializer()
    next_trading_day = serializers.DateField(source="day")
    next = SnapSettingSerializer()


class RoutingSwitchSerializer(ReasonSerializer):
    on = serializers.BooleanField()


class SnapSwitchSerializer(RoutingSwitchSerializer):
    snap_size = shares_field(required=False, allow_null=True, help_text="In place of the Start SNAP size.")
    aoo_size = shares_field(required=False, allow_null=True, help_text="In place of the auction-only size.")


class RouteSerializer(serializers.ModelSerializer):
    symbol = serializers.CharField(source="order.symbol")
    side = serializers.CharField(source="order.side")
    price = PriceOutput()

    class Meta:
        model = Route
        fields = [
            *("id", "at", "order", "symbol", "side", "venue", "price", "qty", "paragraph"),
            *("pending", "filled", "returned", "released"),
        ]


class AuctionFilterSerializer(serializers.Serializer):
    symbol = SecurityFilter(required=False)


class RouteFilterSerializer(AuctionFilterSerializer):
    status = serializers.ChoiceField(["pending", "answered"], required=False)


class AuctionSerializer(serializers.ModelSerializer):
    price = PriceOutput(allow_null=True)
    outcome = serializers.ChoiceField(list(labels.OUTCOMES))

    class Meta:
        model = Auction
        fields = ["symbol", "started", "ended", "initiator", "outcome", "price", "matched", "routed"]


class ErrorPositionSerializer(serializers.ModelSerializer):
    price = PriceOutput()
    account = serializers.CharField(source="account.symbol", allow_null=True)
    liquidated_by = OptionalText()
    liquidated_price = PriceOutput(allow_null=True)
    reason = OptionalText()

    class Meta:
        model = ErrorPosition
        fields = "__all__"


class ErrorPositionFilterSerializer(serializers.Serializer):
    status = serializers.ChoiceField(ErrorPosition.Status.values, required=False)


class AssignmentSerializer(ReasonSerializer):
    account = Symbol()
    determined = serializers.BooleanField(help_text="The conditions of Article 19 Rule 2(a)(7)(C)(i) hold.")


class LiquidationSerializer(ReasonSerializer):
    broker = serializers.CharField(
        max_length=limits.MAX_TITLE_LENGTH, help_text="The non-affiliated broker-dealer."
    )
    price = DollarsInput(help_text="The average price that it got.")


class Routing(EngineView):
    @extend_schema(responses={200: RoutingSerializer, **refusals()})
    def get(self, request: Request) -> Response:
        return Response(RoutingSerializer(switches.forecasts(switches.ROUTING)[0]).data)

    @extend_schema(request=RoutingSwitchSerializer, responses={200: RoutingSerializer, **refusals(400, 403)})
    def post(self, request: Request) -> Response:
        """Switches routing from the next trading day, and tells every firm. For Trading Operations."""
        self.actor.require_operations()
        forecast = switches.switch_routing(self.actor, **validated(RoutingSwitchSerializer, request.data))
        return Response(RoutingSerializer(forecast).data)


class Snap(EngineView):
    @extend_schema(responses={200: SnapSerializer, **refusals(404)})
    def get(self, request: Request, symbol: str) -> Response:
        return Response(SnapSerializer(switches.forecasts(switches.known_symbol(symbol))[0]).data)

    @extend_schema(request=SnapSwitchSerializer, responses={200: SnapSerializer, **refusals(400, 404, 409)})
    def post(self, request: Request, symbol: str) -> Response:
        """Switches SNAP from the next trading day, and tells every firm. For Trading Operations."""
        self.actor.require_operations()
        forecast = switches.switch_snap(self.actor, symbol, **validated(SnapSwitchSerializer, request.data))
        return Response(SnapSerializer(forecast).data)


def _listing(name: str, row: Any, filters: Any, find: Any, description: str) -> Any:
    class Listing(EngineView):
        serializer_class = row

        @extend_schema(
            operation_id=f"{name}_list",
            description=description,
            parameters=[filters],
            responses={200: row(many=True), **refusals(400, 404)},
        )
        def get(self, request: Request) -> Response:
            return self.page_of(find(self.actor, **validated(filters, request.query_params)))

    return Listing.as_view()


route_list = _listing(
    "routes", RouteSerializer, RouteFilterSerializer, selectors.routes, "The firm's routes. Staff see all."
)
auction_list = _listing(
    "auctions", AuctionSerializer, AuctionFilterSerializer, selectors.auctions, "Newest first. For staff."
)
error_position_list = _listing(
    "error_positions",
    ErrorPositionSerializer,
    ErrorPositionFilterSerializer,
    selectors.error_positions,
    "Those assigned to the firm. Staff see all.",
)


class Release(EngineView):
    @extend_schema(
        request=ReasonSerializer, responses={200: RouteSerializer, **refusals(400, 404, 409, 503, 504)}
    )
    def post(self, request: Request, id: str) -> Response:
        """Stops waiting for the route, and cancels its order. For Trading Operations."""
        self.actor.require_operations()
        controls.release(self.actor, id, **validated(ReasonSerializer, request.data))
        return Response(RouteSerializer(selectors.route(self.actor, id)).data)


class ReleaseAll(EngineView):
    @extend_schema(
        operation_id="routes_release_all",
        request=ReasonSerializer,
        responses={204: None, **refusals(400, 503, 504)},
    )
    def post(self, request: Request) -> Response:
        """Releases every pending route. For Trading Operations."""
        self.actor.require_operations()
        narrowing = self.ignored_parameters & {"status", *RouteSerializer.Meta.fields}
        narrowing |= {name for name in self.ignored_parameters if resembled_key(name, ROUTE_FILTERS)}
        if narrowing:
            raise serializers.ValidationError({name: [RELEASES_ALL] for name in sorted(narrowing)})
        controls.release(self.actor, **validated(ReasonSerializer, request.data))
        return Response(status=204)


def _decision(body: Any, decide: Any, description: str) -> Any:
    class Decision(EngineView):
        @extend_schema(
            request=body,
            description=f"{description} For Trading Operations.",
            responses={200: ErrorPositionSerializer, **refusals(400, 404, 409)},
        )
        def post(self, request: Request, id: int) -> Response:
            one(selectors.error_positions(self.actor), id)
            self.actor.require_operations()
            return Response(
                ErrorPositionSerializer(decide(self.actor, id, **validated(body, request.data))).data
            )

    return Decision.as_view()


assign = _decision(
    AssignmentSerializer, error_positions.assign, "Assigns it to an account, and tells the firm."
)
liquidate = _decision(LiquidationSerializer, error_positions.liquidate, "Records its liquidation.")
