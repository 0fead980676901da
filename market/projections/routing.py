"""The projections of routes, away trades and auctions."""

import re
from collections.abc import Mapping
from datetime import date, time
from typing import Any

from core import calendar
from core.bulk import Insert
from market import events
from market.journal import DecodedBatch
from market.models import Auction, AwayTrade, Batch, Route
from market.projections.records import Order

_ROUTE_ID = re.compile(r"([0-9]{8})-([0-9]{1,2})-([0-9]{1,18})")
_OF_ROUTING = (events.RouteEvent, events.AuctionEnded)


def route_id(batch: Batch, event: events.RouteEvent) -> str:
    """A route's id, which is also its ClOrdID at the routing broker."""
    return f"{batch.day:%Y%m%d}-{batch.shard}-{event.route}"


def read_route_id(text: str) -> tuple[date, int, int]:
    """The day, shard and number in a route's id. Raises ValueError."""
    found = _ROUTE_ID.fullmatch(text)
    if found is None:
        raise ValueError(text)
    return date.fromisoformat(found[1]), int(found[2]), int(found[3])


class RoutingChanges:
    """What some journal rows do to routes, and the away trades and auctions that they add."""

    def __init__(self, rows: list[DecodedBatch]) -> None:
        found = [
            (row.batch, event) for row in rows for event in row.all_events if isinstance(event, _OF_ROUTING)
        ]
        answered = {
            event.id for _, event in found if not isinstance(event, events.Routed | events.AuctionEnded)
        }
        stored = Route.objects.filter(order__in=answered).order_by() if answered else []
        self._routes = {(route.order_id, route.number): route for route in stored}
        self._trades: list[AwayTrade] = []
        self._auctions: list[Auction] = []
        for batch, event in found:
            if isinstance(event, events.Routed):
                self._routes[event.id, event.route] = _route(batch, event)
            elif isinstance(event, events.AuctionEnded):
                self._auctions.append(_auction(batch, event))
            else:
                self._answer(batch, event)

    def _answer(self, batch: Batch, event: events.RouteEvent) -> None:
        route = self._routes[event.id, event.route]
        route.pending -= event.qty
        match event:
            case events.AwayTrade():
                route.filled += event.qty
                self._trades.append(AwayTrade(symbol=event.symbol, **_shares_at_venue(batch, event)))
            case events.Returned():
                route.returned += event.qty
            case events.Released():
                route.released += event.qty

    def write(self, orders: Mapping[str, Order]) -> None:
        """`orders` has each order that the rows routed."""
        if self._routes:
            for route in self._routes.values():
                route.firm_id = orders[route.order_id].firm_id
            Insert(
                Route, self._routes.values(), or_update=["pending", "filled", "returned", "released"]
            ).run()
            Insert(AwayTrade, self._trades).run()
        if self._auctions:
            Insert(Auction, self._auctions).run()


def _shares_at_venue(batch: Batch, event: events.Routed | events.AwayTrade) -> dict[str, Any]:
    price = events.units(event.price)
    return {"at": batch.at, "order_id": event.id, "venue": event.venue, "price": price, "qty": event.qty}


def _route(batch: Batch, event: events.Routed) -> Route:
    return Route(
        id=route_id(batch, event),
        shard=batch.shard,
        number=event.route,
        batch_number=batch.number,
        paragraph=event.paragraph,
        pending=event.qty,
        **_shares_at_venue(batch, event),
    )


def _auction(batch: Batch, event: events.AuctionEnded) -> Auction:
    # It began in an earlier row if this one opens the next day.
    before = Batch.objects.filter(shard=batch.shard, number=batch.number - 1)
    day = before.values_list("day", flat=True).get() if event.outcome == "closed" else batch.day
    return Auction(
        symbol=event.symbol,
        started=calendar.at(day, time.fromisoformat(event.started)),
        ended=calendar.at(day, time.fromisoformat(event.ended)),
        initiator_id=event.initiator,
        outcome=event.outcome,
        price=events.units(event.price) if event.price else None,
        matched=event.matched,
        routed=event.routed,
    )
