"""What the webhooks' routes take and give, with the schema's examples."""

import json
from typing import Any

from drf_spectacular.utils import OpenApiExample, extend_schema_field
from rest_framework import serializers

from core.api import StrictSerializer
from feed.models import EventType
from webhooks import selectors
from webhooks.addresses import MAX_URL_LENGTH
from webhooks.models import TEST_TYPE, Delivery, OffReason, Status, Webhook

MAX_TYPES = 100


class NewWebhookSerializer(StrictSerializer):
    url = serializers.CharField(
        max_length=MAX_URL_LENGTH, help_text="An HTTPS address on the public internet."
    )
    types = serializers.ListField(
        child=serializers.ChoiceField(
            EventType.values,
            error_messages={"invalid_choice": f"The event types are: {', '.join(EventType.values)}."},
        ),
        max_length=MAX_TYPES,
        required=False,
        allow_null=True,
        help_text="The event types to send. With none, all are sent, those of later releases too.",
    )


class WebhookSerializer(serializers.Serializer):
    """Needs the reader in its context, as `actor`."""

    id = serializers.IntegerField()
    firm = serializers.CharField(source="firm.name")
    url = serializers.SerializerMethodField(
        help_text="Whole for a principal's token with the scope `file`. For others it ends at the host."
    )
    types = serializers.ListField(child=serializers.CharField(), help_text="Empty for all.")
    status = serializers.ChoiceField(["on", "failing", "off"])
    off_reason = serializers.SerializerMethodField()
    failing_since = serializers.DateTimeField(allow_null=True)
    old_secret_until = serializers.DateTimeField(
        allow_null=True, help_text="Until when the secret that was replaced signs too."
    )
    created_at = serializers.DateTimeField()

    def get_url(self, webhook: Webhook) -> str:
        return selectors.url_for(self.context["actor"], webhook)

    @extend_schema_field(serializers.ChoiceField(OffReason.values, allow_null=True))
    def get_off_reason(self, webhook: Webhook) -> str | None:
        return webhook.off_reason or None


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(help_text="It verifies the signatures, and is never shown again.")


class DeliveryFilterSerializer(serializers.Serializer):
    status = serializers.ChoiceField(Status.values, required=False, allow_blank=True)


class DeliverySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    webhook = serializers.IntegerField(source="webhook_id")
    message_id = serializers.CharField(help_text="The `webhook-id` header of every attempt.")
    event = serializers.IntegerField(source="event_id", allow_null=True, help_text="Null for a test.")
    type = serializers.CharField()
    status = serializers.ChoiceField(Status.values)
    attempts = serializers.IntegerField()
    status_code = serializers.IntegerField(allow_null=True, help_text="Of the last attempt's HTTP answer.")
    answer = serializers.CharField(allow_blank=True, help_text="What came of the last attempt, for people.")
    created_at = serializers.DateTimeField()
    tried_at = serializers.DateTimeField(allow_null=True)
    next_try_at = serializers.DateTimeField(allow_null=True)


class DeliveryWithBodySerializer(DeliverySerializer):
    body = serializers.SerializerMethodField(help_text="What is posted.")

    def get_body(self, delivery: Delivery) -> dict[str, Any]:
        return json.loads(delivery.body)


def _answer(name: str, value: dict[str, Any]) -> OpenApiExample:
    return OpenApiExample(name, value, response_only=True, status_codes=[200, 201, 202])


_NEW = {"url": "https://hooks.example.com/chx", "types": ["groups.changed", "kill_switch.on"]}
_WEBHOOK = {
    "id": 1,
    "firm": "Alpha",
    **_NEW,
    "status": "on",
    "off_reason": None,
    "failing_since": None,
    "old_secret_until": None,
    "created_at": "2013-11-27T10:02:00-06:00",
}
_SECRET = {"secret": "whsec_QW4gZXhhbXBsZSwgYW5kIG5vYm9keSdzIHNlY3JldC4="}
_QUEUED = {
    "id": 7,
    "webhook": 1,
    "message_id": "msg_5f0c1e7a9b3d4c62a8e1f04b7d92c635",
    "event": 42,
    "type": "groups.changed",
    "status": "pending",
    "attempts": 1,
    "status_code": 500,
    "answer": "500 Internal Server Error",
    "created_at": "2013-11-29T06:00:00-06:00",
    "tried_at": "2013-11-29T06:00:01-06:00",
    "next_try_at": "2013-11-29T06:00:06-06:00",
}
_TEST = _QUEUED | {"event": None, "type": TEST_TYPE, "attempts": 0, "status_code": None, "answer": ""}
_TEST |= {"tried_at": None, "next_try_at": _QUEUED["created_at"]}
_TEST_BODY = {
    "id": None,
    "type": TEST_TYPE,
    "at": _TEST["created_at"],
    "firm": "Alpha",
    "data": {"webhook": 1},
}

NEW_EXAMPLES = [OpenApiExample("Two types", _NEW, request_only=True), _answer("Added", _WEBHOOK | _SECRET)]
WEBHOOK_EXAMPLES = [_answer("Switched on", _WEBHOOK)]
OFF_EXAMPLES = [_answer("Switched off", _WEBHOOK | {"status": "off", "off_reason": "by_firm"})]
SECRET_EXAMPLES = [
    _answer("Replaced", _WEBHOOK | _SECRET | {"old_secret_until": "2013-11-28T10:30:00-06:00"})
]
DELIVERY_EXAMPLES = [_answer("Waiting for another try", _QUEUED)]
TEST_EXAMPLES = [_answer("Queued", _TEST)]
BODY_EXAMPLES = [_answer("A test", _TEST | {"body": _TEST_BODY})]
