"""The projection of executions: a row for each side of a trade that was an order of this exchange's."""

from collections.abc import Iterable, Iterator, Mapping

from market import events
from market.models import HOME_VENUE, Batch
from market.projections.records import Execution, Order


def of(
    fills: Iterable[tuple[Batch, events.Trade | events.AwayTrade]], orders: Mapping[str, Order]
) -> Iterator[Execution]:
    """The executions of some trades, in their order, with the buyer's before the seller's."""
    for batch, event in fills:
        if isinstance(event, events.AwayTrade):
            yield _execution(batch, event, orders[event.id], "routed", venue=event.venue)
        elif event.buy_id == event.sell_id:
            cross = orders[event.buy_id]
            for side, account in (("buy", cross.account), ("sell", cross.sell_account)):
                execution = _execution(batch, event, cross, "cross")
                execution.side, execution.account = side, account
                yield execution
        elif event.side:
            for order_id in event.order_ids:
                liquidity = "removed" if order_id == event.incoming else "added"
                yield _execution(batch, event, orders[order_id], "book", liquidity=liquidity)
        else:
            for order_id in event.order_ids:
                yield _execution(batch, event, orders[order_id], "auction")


def _execution(
    batch: Batch,
    event: events.Trade | events.AwayTrade,
    order: Order,
    how: str,
    *,
    venue: str = HOME_VENUE,
    liquidity: str = "",
) -> Execution:
    return Execution(
        firm_id=order.firm_id,
        order_id=order.id,
        at=batch.at,
        account=order.account,
        symbol=event.symbol,
        side=order.side,
        qty=event.qty,
        price=events.units(event.price),
        venue=venue,
        how=how,
        liquidity=liquidity,
    )
