"""The feed, for programs."""

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core.api import DetailSerializer, refusals, validated
from feed import selectors, services
from feed.models import RETENTION_DAYS
from feed.serializers import EXAMPLES, NOW, EventBatchSerializer, EventQuerySerializer

GONE = OpenApiResponse(
    DetailSerializer,
    f"The cursor is not in this feed, or has missed events, which are kept for {RETENTION_DAYS} days. "
    + selectors.START_AGAIN,
)


class EventList(ActorView):
    @extend_schema(
        operation_id="events_list",
        summary="Follow the firm's events",
        parameters=[EventQuerySerializer],
        responses={200: EventBatchSerializer, 410: GONE, **refusals()},
        examples=EXAMPLES,
    )
    def get(self, request: Request) -> Response:
        """The events after a cursor, each once and in order. Staff get every firm's."""
        query = validated(EventQuerySerializer, request.query_params)
        after = query.get("after")
        if after is None and request.query_params.get("cursor"):
            # Were it only ignored, the program would get its oldest events again at every call.
            raise ValidationError({"cursor": "On this route, send the cursor as after."})
        services.catch_up()
        if after == NOW:
            batch = selectors.Batch([], selectors.latest_cursor(self.actor))
        else:
            batch = selectors.read(self.actor, after=int(after) if after else None, size=query["page_size"])
        results = [selectors.as_json(event) for event in batch.events]
        return Response({"results": results, "cursor": str(batch.cursor), "has_more": batch.has_more})
