"""REST routes for orders, crosses, their executions, and books."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core.api import refusals, shared, validated
from core.api.bodies import ApiRequest
from market import selectors
from market.api import serializers
from market.api.base import EngineView
from market.models import Order
from market.services import orders
from market.symbols import in_address


class OrderView(EngineView):
    serializer_class = serializers.OrderSerializer


def _answer(order: Order, status: int) -> Response:
    return Response(shared(serializers.OrderSerializer).to_representation(order), status)


AMENDED = {
    200: serializers.OrderSerializer,
    202: OpenApiResponse(serializers.OrderSerializer, "It waits for an auction, or for another market."),
    **refusals(400, 403, 404, 409, 503, 504),
}


class OrderList(OrderView):
    limiting_keys = frozenset({"price"})

    @extend_schema(
        operation_id="orders_list",
        parameters=[serializers.OrderFilterSerializer],
        responses={200: serializers.OrderSerializer(many=True), **refusals(400, 404)},
    )
    def get(self, request: Request) -> Response:
        """The firm's orders, newest first. Staff see every firm's."""
        found = selectors.orders(
            self.actor, **validated(serializers.OrderFilterSerializer, request.query_params)
        )
        return self.page_of(found)

    @extend_schema(
        request=serializers.NewOrderSerializer,
        responses={201: serializers.OrderSerializer, **refusals(400, 403, 404, 409, 503, 504)},
    )
    def post(self, request: Request) -> Response:
        """Places an order and returns it as it stands after matching. A repeat returns the same order."""
        self.actor.require_trader()
        terms = validated(serializers.NewOrderSerializer, request.data)
        order = orders.place(self.actor, client_order_id=terms.pop("client_order_id"), terms=terms)
        return _answer(order, 201)


class CrossList(OrderView):
    @extend_schema(
        request=serializers.NewCrossSerializer,
        responses={201: serializers.OrderSerializer, **refusals(400, 403, 404, 409, 503, 504)},
    )
    def post(self, request: Request) -> Response:
        """Crosses two of the firm's accounts. Returns an order with the side `cross`, filled or cancelled."""
        self.actor.require_trader()
        terms = validated(serializers.NewCrossSerializer, request.data)
        order = orders.place_cross(self.actor, client_order_id=terms.pop("client_order_id"), terms=terms)
        return _answer(order, 201)


class OrderDetail(OrderView):
    @extend_schema(responses={200: serializers.OrderSerializer, **refusals(404)})
    def get(self, request: Request, id: str) -> Response:
        return _answer(selectors.order(self.actor, id), 200)

    @extend_schema(
        request=serializers.ReplaceSerializer,
        responses=AMENDED,
    )
    def patch(self, request: Request, id: str) -> Response:
        """Replaces the size, the price or both. Lowering only the size keeps the order's priority."""
        orders.order_to_change(self.actor, id)
        self.actor.require_trader()
        order = orders.replace(self.actor, id, **validated(serializers.ReplaceSerializer, request.data))
        return _answer(order, 202 if order.change_waits else 200)

    @extend_schema(responses=AMENDED)
    def delete(self, request: ApiRequest, id: str) -> Response:
        """Cancels all that is left of the order."""
        orders.order_to_change(self.actor, id)
        self.actor.require_trader()
        if self.ignored_parameters or not request.has_empty_body:
            raise ValidationError(
                "DELETE cancels the whole order. To take some shares off, PATCH a lower qty."
            )
        order = orders.cancel(self.actor, id)
        return _answer(order, 202 if order.change_waits else 200)


class ExecutionList(EngineView):
    serializer_class = serializers.ExecutionSerializer
    ordering = selectors.EXECUTION_ORDER

    @extend_schema(responses={200: serializers.ExecutionSerializer(many=True), **refusals(404)})
    def get(self, request: Request, id: str) -> Response:
        """The order's trades, here and at other markets, oldest first."""
        self.order = selectors.order(self.actor, id)
        return self.page_of(selectors.executions_of(self.order))

    def narrow(self, rows: QuerySet[Any], condition: Q) -> QuerySet[Any]:
        return selectors.executions_of(self.order, condition)


class FirmExecutionList(ActorView):
    serializer_class = serializers.FirmExecutionSerializer

    @extend_schema(
        operation_id="executions_list",
        parameters=[serializers.ExecutionFilterSerializer],
        responses={200: serializers.FirmExecutionSerializer(many=True), **refusals(400, 404, 503)},
    )
    def get(self, request: Request) -> Response:
        """A row for each of the firm's sides of a trade, newest first. Staff see every firm's."""
        wanted = validated(serializers.ExecutionFilterSerializer, request.query_params)
        return self.page_of(selectors.executions(self.actor, **wanted))


class Book(ActorView):
    @extend_schema(
        parameters=[serializers.BookQuerySerializer],
        responses={200: serializers.BookSerializer, **refusals(400, 404, 503)},
    )
    def get(self, request: Request, symbol: str) -> Response:
        """Displayed shares by price, best first."""
        symbol = in_address(symbol)
        book = selectors.depth(symbol, **validated(serializers.BookQuerySerializer, request.query_params))
        return Response(serializers.BookSerializer({"symbol": symbol, **book}).data)
