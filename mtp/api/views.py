"""The REST views of requests.

Each route finds its object and checks the role before it reads the body: 404, then 403, then 400.
"""

from drf_spectacular.utils import OpenApiParameter, PolymorphicProxySerializer, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core import clock
from core.api import StrictSerializer, refusals, validated
from mtp import selectors, services
from mtp.api import serializers
from mtp.api.filing import read_filing
from mtp.api.serializers import MtpRequestSerializer
from mtp.display import reviews
from mtp.models import Kind

STEP_RESPONSES = {200: MtpRequestSerializer, **refusals(400, 403, 404, 409)}


class RequestView(ActorView):
    serializer_class = MtpRequestSerializer

    def answer(self, request_id: int, status: int = 200) -> Response:
        review = reviews.review_of(self.actor, request_id, clock.now())
        return Response(self.get_serializer(review).data, status=status)


class RequestList(RequestView):
    @extend_schema(
        operation_id="requests_list",
        parameters=[serializers.RequestFilterSerializer],
        responses={200: MtpRequestSerializer(many=True), **refusals(400, 404)},
    )
    def get(self, request: Request) -> Response:
        """The requests that the firm signed or is asked to sign, newest first. Staff see all."""
        now, filters = clock.now(), validated(serializers.RequestFilterSerializer, request.query_params)
        page = self.paginate_queryset(selectors.search_requests(self.actor, now, **filters)) or []
        shown = reviews.reviews(self.actor, page, now)
        return self.get_paginated_response(self.get_serializer(shown, many=True).data)

    @extend_schema(
        parameters=[
            OpenApiParameter(
                "Idempotency-Key",
                {"type": "string", "maxLength": 100},
                OpenApiParameter.HEADER,
                description="The same key and body again return the same request, whatever became of it. "
                "The same key with another body is 409.",
            )
        ],
        request=PolymorphicProxySerializer(
            "NewMtp", [serializers.EnableSerializer, serializers.DisableSerializer], None
        ),
        responses={201: MtpRequestSerializer, **refusals(400, 403, 409)},
    )
    def post(self, request: Request) -> Response:
        """Files and signs a request. While it is undecided, the same again returns the same request."""
        key = request.headers.get("Idempotency-Key", "")
        kind, form = read_filing(self.actor.require_principal(), request.data, key)
        file = services.file_enable if kind == Kind.ENABLE else services.file_disable
        filed = file(self.actor, key=key, **form)
        return self.answer(filed.pk, status=201)


class RequestDetail(RequestView):
    @extend_schema(responses={200: MtpRequestSerializer, **refusals(404)})
    def get(self, request: Request, id: int) -> Response:
        return self.answer(id)


class Sign(RequestView):
    @extend_schema(request=serializers.SignerSerializer, responses=STEP_RESPONSES)
    def post(self, request: Request, id: int) -> Response:
        """Signs another firm's request. For an authorized principal."""
        selectors.request_of(self.actor, id)
        self.actor.require_principal()
        services.sign(self.actor, id, **validated(serializers.SignerSerializer, request.data))
        return self.answer(id)


class Withdraw(RequestView):
    @extend_schema(request=None, responses=STEP_RESPONSES)
    def post(self, request: Request, id: int) -> Response:
        """Withdraws a request, or declines to sign it. For an authorized principal."""
        selectors.request_of(self.actor, id)
        self.actor.require_principal()
        validated(StrictSerializer, request.data)
        services.withdraw(self.actor, id)
        return self.answer(id)


class Approve(RequestView):
    @extend_schema(request=None, responses=STEP_RESPONSES)
    def post(self, request: Request, id: int) -> Response:
        """For Trading Operations, other than a person who filed or signed it."""
        services.require_approver(self.actor, selectors.request_of(self.actor, id))
        validated(StrictSerializer, request.data)
        services.approve(self.actor, id)
        return self.answer(id)


class Reject(RequestView):
    @extend_schema(request=serializers.RejectionSerializer, responses=STEP_RESPONSES)
    def post(self, request: Request, id: int) -> Response:
        """For Trading Operations. The signing firms are told the reason."""
        selectors.request_of(self.actor, id)
        self.actor.require_operations()
        services.reject(self.actor, id, **validated(serializers.RejectionSerializer, request.data))
        return self.answer(id)
