"""The projections: tables of orders, trades, executions, routes and auctions, made from the journal."""

from market.projections.projector import (
    catch_up,
    catch_up_if_close,
    order_in_journal,
    order_in_reply,
    positions,
    step,
)

__all__ = ["catch_up", "catch_up_if_close", "order_in_journal", "order_in_reply", "positions", "step"]
