"""The projections of routes, away trades and auctions."""

import re
from datetime import date, time
from typing import Any

import engine
from core import calendar
from core.bulk import Insert
from market.models import Auction, AwayTrade, Batch, Route

Event = dict[str, Any]
# The field of its route that each answer adds to.
ANSWERS = {"away_trade": "filled", "returned": "returned", "released": "released"}
_KINDS = frozenset([*ANSWERS, "route", "auction"])
_ROUTE_ID = re.compile(r"([0-9]{8})-([0-9]{1,2})-([0-9]{1,18})")


def route_id(batch: Batch, event: Event) -> str:
    return f"{batch.day:%Y%m%d}-{batch.shard}-{event['route']}"


def read_route_id(text: str) -> tuple[date, int, int]:
    """The day, shard and number. Raises ValueError."""
    found = _ROUTE_ID.fullmatch(text)
    if found is None:
        raise ValueError(text)
    return date.fromisoformat(found[1]), int(found[2]), int(found[3])


class RoutingRecords:
    def __init__(self, work: list[tuple[Batch, list[Event]]]) -> None:
        found = [(batch, event) for batch, events in work for event in events if event["event"] in _KINDS]
        answered = {event["id"] for _, event in found if event["event"] in ANSWERS}
        stored = Route.objects.filter(order__in=answered).order_by() if answered else []
        self._routes = {(route.order_id, route.number): route for route in stored}
        self._trades: list[AwayTrade] = []
        self._auctions: list[Auction] = []
        for batch, event in found:
            if event["event"] == "route":
                self._routes[event["id"], event["route"]] = _route(batch, event)
            elif event["event"] == "auction":
                self._auctions.append(_auction(batch, event))
            else:
                self._answer(batch, event)

    def _answer(self, batch: Batch, event: Event) -> None:
        route, field = self._routes[event["id"], event["route"]], ANSWERS[event["event"]]
        route.pending -= event["qty"]
        setattr(route, field, getattr(route, field) + event["qty"])
        if field == "filled":
            self._trades.append(AwayTrade(symbol=event["symbol"], **_shares_at_venue(batch, event)))

    def write(self) -> None:
        if self._routes:
            Insert(Route, self._routes.values(), or_update=["pending", *ANSWERS.values()]).run()
            Insert(AwayTrade, self._trades).run()
        if self._auctions:
            Insert(Auction, self._auctions).run()


def _shares_at_venue(batch: Batch, event: Event) -> dict[str, Any]:
    price = engine.parse_price(event["price"])
    return {
        "at": batch.at,
        "order_id": event["id"],
        "venue": event["venue"],
        "price": price,
        "qty": event["qty"],
    }


def _route(batch: Batch, event: Event) -> Route:
    return Route(
        id=route_id(batch, event),
        shard=batch.shard,
        number=event["route"],
        batch_number=batch.number,
        paragraph=event["paragraph"],
        pending=event["qty"],
        **_shares_at_venue(batch, event),
    )


def _auction(batch: Batch, event: Event) -> Auction:
    # It began in an earlier row if this one opens the next day.
    before = Batch.objects.filter(shard=batch.shard, number=batch.number - 1)
    day = before.values_list("day", flat=True).get() if event["outcome"] == "closed" else batch.day
    return Auction(
        symbol=event["symbol"],
        started=calendar.at(day, time.fromisoformat(event["started"])),
        ended=calendar.at(day, time.fromisoformat(event["ended"])),
        initiator_id=event["initiator"],
        outcome=event["outcome"],
        price=event["price"] and engine.parse_price(event["price"]),
        matched=event["matched"],
        routed=event["routed"],
    )
