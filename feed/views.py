"""The feed, for people."""

from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict

from accounts.access import page
from accounts.actors import Actor
from accounts.forms import firm_filter
from core.audit_sentences import Text
from core.lists import DatedListForm, choice_filter, show_list
from core.text_search import TextSearch
from feed import selectors, sentences, services
from feed.models import RETENTION_DAYS, Event, EventType

COLUMNS = {
    "Event": "event.pk",
    "When": "event.at",
    "Firm": "event.firm.name",
    "Type": "event.type",
    "Sentence": lambda row: str(row.sentence),
    "Data": "event.data",
}


class EventFilters(DatedListForm):
    field_order = ["q", "type", "firm"]
    type = choice_filter(EventType.choices, "Type")

    def __init__(self, actor: Actor, query: QueryDict) -> None:
        super().__init__(query)
        self.fields["q"].widget.attrs["placeholder"] = "Reference or words"
        if actor.is_staff:
            self.fields["firm"] = firm_filter()
            self.order_fields(self.field_order)


class Row(NamedTuple):
    event: Event
    sentence: Text


@page
def event_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    services.catch_up()
    text_search = TextSearch(request)

    def find(q: str, **filters: Any) -> QuerySet[Event]:
        return text_search.among(selectors.search(actor, **filters), selectors.with_words(q))

    return show_list(
        request,
        "feed/events.html",
        EventFilters(actor, request.GET),
        find,
        name="events",
        columns=COLUMNS,
        enrich=lambda events: [Row(event, sentences.sentence(event)) for event in events],
        context={"text_search": text_search, "retention_days": RETENTION_DAYS},
        sorts={"when": "id", "type": "type"},
        indexed=["when"],
    )
