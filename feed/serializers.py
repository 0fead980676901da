"""What `GET events/` takes, and for the OpenAPI schema what it gives, which `selectors.as_json` makes."""

from drf_spectacular.utils import OpenApiExample, PolymorphicProxySerializer, extend_schema_field
from rest_framework import serializers

from core.api.pagination import MAX_PAGE_SIZE, PAGE_SIZE
from feed.models import EventType
from feed.selectors import START_AGAIN

NOW = "now"
MAX_CURSOR_DIGITS = 18


class EventQuerySerializer(serializers.Serializer):
    after = serializers.RegexField(
        rf"^({NOW}|[0-9]{{1,{MAX_CURSOR_DIGITS}}})$",
        required=False,
        error_messages={"invalid": f"Send the cursor of the last answer, just as it came. {START_AGAIN}"},
        help_text=f"The `cursor` of the last answer. `{NOW}` gives only a cursor, for the events to come. "
        "Leave it out to start from the oldest event that is kept.",
    )
    page_size = serializers.IntegerField(
        min_value=1, max_value=MAX_PAGE_SIZE, default=PAGE_SIZE, help_text="The most events in one answer."
    )


class RequestEventDataSerializer(serializers.Serializer):
    """Of every `request.` event: the request just after that step."""

    id = serializers.IntegerField(help_text="The request's id, as in `requests/{id}/`.")
    request = serializers.IntegerField(help_text="The same id.")
    reference = serializers.CharField()
    kind = serializers.CharField()
    origin = serializers.CharField()
    status = serializers.CharField()
    effective_date = serializers.DateField(allow_null=True)
    engine = serializers.CharField()
    summary = serializers.CharField()
    reason = serializers.CharField(allow_blank=True, help_text="Why it was rejected or withdrawn.")
    needs_your_signature = serializers.BooleanField()
    previous_date = serializers.DateField(required=False, help_text="Only in `request.rescheduled`.")
    automatic = serializers.BooleanField(
        required=False, help_text="Only in `request.approved`: nobody had decided it by the cut-off."
    )


class GroupsEventDataSerializer(serializers.Serializer):
    """Of `groups.changed`."""

    day = serializers.DateField(help_text="The day that has opened.")
    groups = serializers.ListField(
        child=serializers.IntegerField(), help_text="Your groups that are new or differ from the day before."
    )
    removed = serializers.ListField(
        child=serializers.IntegerField(), help_text="The groups that no longer hold an account of yours."
    )


class KillSwitchEventDataSerializer(serializers.Serializer):
    """Of `kill_switch.on` and `kill_switch.off`."""

    accounts = serializers.ListField(
        child=serializers.CharField(), allow_null=True, help_text="Null for the whole firm."
    )
    on = serializers.BooleanField(help_text="Whether any of them is now stopped, by this switch or another.")
    by = serializers.ChoiceField(["firm", "exchange"])
    user = serializers.CharField(allow_null=True, allow_blank=True)
    reason = serializers.CharField(allow_blank=True)


class BulletinEventDataSerializer(serializers.Serializer):
    """Of `bulletin.published`."""

    id = serializers.IntegerField(help_text="The bulletin's id, as in `bulletins/{id}/`.")
    series = serializers.CharField()
    reference = serializers.CharField()
    title = serializers.CharField()
    corrects = serializers.IntegerField(allow_null=True, help_text="A bulletin's id.")
    url = serializers.CharField()


class CalendarEventDataSerializer(serializers.Serializer):
    """Of `calendar.changed`."""

    day = serializers.DateField()
    closed = serializers.BooleanField(help_text="False if its closure was lifted.")
    reason = serializers.CharField(allow_blank=True)


@extend_schema_field(
    PolymorphicProxySerializer(
        "EventData",
        [
            RequestEventDataSerializer,
            GroupsEventDataSerializer,
            KillSwitchEventDataSerializer,
            BulletinEventDataSerializer,
            CalendarEventDataSerializer,
        ],
        resource_type_field_name=None,
    )
)
class EventDataField(serializers.JSONField):
    """An event's data, whose shape follows from its type."""


class EventSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="A later event has a higher id. It also serves as a cursor.")
    type = serializers.ChoiceField(EventType.choices)
    at = serializers.DateTimeField(help_text="When it joined the feed.")
    firm = serializers.CharField(help_text="Whose feed it is in.")

    def get_fields(self) -> dict[str, serializers.Field]:
        # Not declared above, since a serializer has an attribute `data` of its own.
        return {**super().get_fields(), "data": EventDataField()}


class EventBatchSerializer(serializers.Serializer):
    results = EventSerializer(many=True, help_text="Oldest first.")
    cursor = serializers.CharField(help_text="Send it as `after` next time, even if there were no events.")
    has_more = serializers.BooleanField(help_text="More events are waiting, so ask again at once.")


EXAMPLES = [
    OpenApiExample(
        "A request takes effect",
        {
            "results": [
                {
                    "id": 118,
                    "type": "request.effective",
                    "at": "2013-11-29T06:00:00.412907-06:00",
                    "firm": "Alpha",
                    "data": {
                        "id": 9,
                        "request": 9,
                        "reference": "MTP-9",
                        "kind": "enable",
                        "origin": "portal",
                        "status": "effective",
                        "effective_date": "2013-11-29",
                        "engine": "live",
                        "summary": "Enable MTP for AAAA and BBBB in a new group "
                        "with default action N (cancel incoming).",
                        "reason": "",
                        "needs_your_signature": False,
                    },
                },
                {
                    "id": 121,
                    "type": "groups.changed",
                    "at": "2013-11-29T06:00:00.431552-06:00",
                    "firm": "Alpha",
                    "data": {"day": "2013-11-29", "groups": [4], "removed": []},
                },
            ],
            "cursor": "121",
            "has_more": False,
        },
        response_only=True,
        status_codes=[200],
    ),
    OpenApiExample(
        "Nothing new",
        {"results": [], "cursor": "121", "has_more": False},
        response_only=True,
        status_codes=[200],
    ),
]
