"""Trades that a release made under earlier rules stand, and new orders meet the corrected rules."""

import pytest

from tests.release import routed_orders


@pytest.fixture(autouse=True)
def revision_1(old):
    if old.release.rules_revision > 1:
        pytest.skip("this release already had the corrected rules")


def test_the_release_made_trades_that_the_rules_now_forbid(old):
    assert (old.short_sale["filled"], old.buy_through["filled"]) == (500, 1000)


def test_the_same_orders_are_now_cancelled(upgraded):
    with routed_orders.silent_broker(upgraded) as broker:
        short_sale = routed_orders.short_sale_under_a_routed_bid(upgraded, "SHORTB")
        buy = routed_orders.buy_through_a_large_offer(upgraded, broker, "OFFERB")
    assert (short_sale["status"], short_sale["filled"], short_sale["reason"]) == (
        "cancelled",
        0,
        "short_sale",
    )
    assert (buy["status"], buy["filled"]) == ("cancelled", 0)


def test_verify_journal_says_that_there_are_rows_under_earlier_rules(upgraded):
    assert "earlier rules" in upgraded.verified_before_start
    assert "earlier rules" in upgraded.manage("verify_journal")
