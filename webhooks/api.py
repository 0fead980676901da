"""The REST routes for webhooks and their deliveries."""

from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core.api import StrictSerializer, refusals, validated
from core.api.bodies import ApiRequest
from webhooks import selectors, serializers, services
from webhooks.serializers import DeliverySerializer, WebhookSerializer, WebhookWithSecretSerializer

NOT_STORED = {"Cache-Control": "no-store"}


class WebhookView(ActorView):
    serializer_class: Any = WebhookSerializer

    def get_serializer_context(self) -> dict[str, Any]:
        return {"actor": self.request.auth}

    def require_step(self, id: int) -> None:
        """Checks a call that takes no input, in the API's order: the object, the role, then the body."""
        selectors.webhook_to_change(self.actor, id)
        validated(StrictSerializer, self.request.data)

    def with_secret(self, webhook: object, status: int) -> Response:
        shown = WebhookWithSecretSerializer(webhook, context=self.get_serializer_context())
        return Response(shown.data, status, headers=NOT_STORED)


class WebhookList(WebhookView):
    limiting_keys = frozenset({"types"})

    @extend_schema(
        operation_id="webhooks_list",
        summary="List the firm's webhooks",
        responses={200: WebhookSerializer(many=True), **refusals(404)},
        examples=serializers.WEBHOOK_EXAMPLES,
    )
    def get(self, request: Request) -> Response:
        """For a principal. Staff see every firm's."""
        return self.page_of(selectors.webhooks(self.actor))

    @extend_schema(
        summary="Add a webhook",
        request=serializers.NewWebhookSerializer,
        responses={201: WebhookWithSecretSerializer, **refusals(409)},
        examples=serializers.NEW_EXAMPLES,
    )
    def post(self, request: Request) -> Response:
        """For a principal. Each of the firm's events from now on is posted to the `url`.

        Deliveries are signed with the `secret` as the Standard Webhooks specification says, in the headers
        `webhook-id`, `webhook-timestamp` and `webhook-signature`. Keep the secret: it is shown only here.
        The same call again adds a second webhook, so list them before a retry.
        """
        self.actor.require_principal()
        given = validated(serializers.NewWebhookSerializer, request.data)
        return self.with_secret(
            services.add(self.actor, url=given["url"], types=given.get("types") or ()), 201
        )


class WebhookDetail(WebhookView):
    @extend_schema(
        summary="Read a webhook",
        responses={200: WebhookSerializer, **refusals(404)},
        examples=serializers.WEBHOOK_EXAMPLES,
    )
    def get(self, request: Request, id: int) -> Response:
        """For a principal, or staff."""
        return Response(self.get_serializer(selectors.webhook(self.actor, id)).data)

    @extend_schema(summary="Delete a webhook", responses={204: None, **refusals(404)})
    def delete(self, request: ApiRequest, id: int) -> Response:
        """For a principal. Its deliveries go too, and those that wait are never sent."""
        selectors.webhook_to_change(self.actor, id)
        if self.ignored_parameters or not request.has_empty_body:
            raise ValidationError("DELETE removes the whole webhook, and takes no query string or body.")
        services.delete(self.actor, id)
        return Response(status=204)


class SwitchOn(WebhookView):
    @extend_schema(
        summary="Switch a webhook on again",
        request=None,
        responses={200: WebhookSerializer, **refusals(404, 409)},
        examples=serializers.WEBHOOK_EXAMPLES,
    )
    def post(self, request: Request, id: int) -> Response:
        """For a principal. It gets events from now on. Read those that it missed from `events/`."""
        self.require_step(id)
        return Response(self.get_serializer(services.switch_on(self.actor, id)).data)


class SwitchOff(WebhookView):
    @extend_schema(
        summary="Switch a webhook off",
        request=None,
        responses={200: WebhookSerializer, **refusals(404, 409)},
        examples=serializers.OFF_EXAMPLES,
    )
    def post(self, request: Request, id: int) -> Response:
        """For a principal. It gets no more events, and the deliveries that wait end as failed."""
        self.require_step(id)
        return Response(self.get_serializer(services.switch_off(self.actor, id)).data)


class ReplaceSecret(WebhookView):
    @extend_schema(
        summary="Replace a webhook's secret",
        request=None,
        responses={200: WebhookWithSecretSerializer, **refusals(404)},
        examples=serializers.SECRET_EXAMPLES,
    )
    def post(self, request: Request, id: int) -> Response:
        """For a principal. For 24 hours each delivery is signed with both the new secret and the old."""
        self.require_step(id)
        return self.with_secret(services.replace_secret(self.actor, id), 200)


class SendTest(WebhookView):
    @extend_schema(
        summary="Send a test to a webhook",
        request=None,
        responses={202: DeliverySerializer, **refusals(404, 409)},
        examples=serializers.TEST_EXAMPLES,
    )
    def post(self, request: Request, id: int) -> Response:
        """For a principal. Queues a `webhook.test` message, tried once. Read the delivery for the result.

        Its body has an event's keys but is not an `Event`: that type is its own, and its `id` is null.
        """
        self.require_step(id)
        return Response(DeliverySerializer(services.send_test(self.actor, id)).data, 202)


class DeliveryList(WebhookView):
    serializer_class = DeliverySerializer

    @extend_schema(
        operation_id="webhooks_deliveries_list",
        summary="List a webhook's deliveries",
        parameters=[serializers.DeliveryFilterSerializer],
        responses={200: DeliverySerializer(many=True), **refusals(404)},
        examples=serializers.DELIVERY_EXAMPLES,
    )
    def get(self, request: Request, id: int) -> Response:
        """Newest first. Each is kept for 30 days after it ends."""
        selectors.webhook(self.actor, id)
        wanted = validated(serializers.DeliveryFilterSerializer, request.query_params)
        return self.page_of(selectors.deliveries(self.actor, id, **wanted))


class DeliveryDetail(WebhookView):
    @extend_schema(
        summary="Read a delivery",
        responses={200: serializers.DeliveryWithBodySerializer, **refusals(404)},
        examples=serializers.BODY_EXAMPLES,
    )
    def get(self, request: Request, id: int, delivery_id: int) -> Response:
        """One delivery, with the `body` that is posted."""
        delivery = selectors.delivery(self.actor, id, delivery_id)
        return Response(serializers.DeliveryWithBodySerializer(delivery).data)


class Repeat(WebhookView):
    @extend_schema(
        summary="Repeat a delivery",
        request=None,
        responses={202: DeliverySerializer, **refusals(404, 409)},
        examples=serializers.DELIVERY_EXAMPLES,
    )
    def post(self, request: Request, id: int, delivery_id: int) -> Response:
        """For a principal. Sends it again now, with the same `webhook-id` and body."""
        selectors.delivery(self.actor, id, delivery_id)
        self.require_step(id)
        return Response(DeliverySerializer(services.repeat(self.actor, id, delivery_id)).data, 202)
