"""The sections of the API's reference, in order, with the summary of each route."""

from enum import StrEnum
from typing import NamedTuple


class Audience(StrEnum):
    # Some role at a firm may call it. Staff may read most of these too, across all firms.
    FIRM = "Firms"
    PUBLIC = "No token"
    # No role at a firm may call it.
    STAFF = "Staff"


class Section(NamedTuple):
    audience: Audience
    subject: str
    description: str
    # Summaries by method and path. An empty one leaves the view's own.
    routes: dict[str, str]

    @property
    def tag(self) -> str:
        return f"{self.audience}: {self.subject}"


SECTIONS = [
    Section(
        Audience.FIRM,
        "groups",
        "Which accounts Match Trade Prevention (MTP) keeps apart, on any day. Scope `read`.",
        {
            "GET accounts/{symbol}/group/": "Look up an account's group",
            "POST groups/lookup/": "Look up many accounts' groups",
            "GET groups/": "List groups",
            "GET groups/{id}/": "Read a group",
            "POST mtp-check/": "Check whether two orders would trade",
        },
    ),
    Section(
        Audience.FIRM,
        "MTP requests",
        "A principal files and signs, with the scope `file`.",
        {
            "POST requests/": "File a request to enable or disable MTP",
            "GET requests/": "List requests",
            "GET requests/{id}/": "Read a request",
            "POST requests/{id}/sign/": "Sign another firm's request",
            "POST requests/{id}/withdraw/": "Withdraw a request",
        },
    ),
    Section(
        Audience.FIRM,
        "events and webhooks",
        "Read what happens to the firm from a feed, or have it posted to you.",
        {
            "GET events/": "",
            "POST webhooks/": "",
            "GET webhooks/": "",
            "GET webhooks/{id}/": "",
            "POST webhooks/{id}/test/": "",
            "GET webhooks/{id}/deliveries/": "",
            "GET webhooks/{id}/deliveries/{delivery_id}/": "",
            "POST webhooks/{id}/deliveries/{delivery_id}/repeat/": "",
            "POST webhooks/{id}/replace-secret/": "",
            "POST webhooks/{id}/switch-off/": "",
            "POST webhooks/{id}/switch-on/": "",
            "DELETE webhooks/{id}/": "",
        },
    ),
    Section(
        Audience.FIRM,
        "orders",
        "A trader or a principal trades, with the scope `trade`.",
        {
            "POST orders/": "Place an order",
            "GET orders/": "List orders",
            "GET orders/{id}/": "Read an order",
            "PATCH orders/{id}/": "Replace an order",
            "DELETE orders/{id}/": "Cancel an order",
            "POST crosses/": "Cross two accounts",
        },
    ),
    Section(
        Audience.FIRM,
        "accounts and risk controls",
        "Trading accounts, their order limits, and the kill switch.",
        {
            "GET accounts/": "List accounts",
            "GET accounts/{symbol}/": "Read an account",
            "PATCH accounts/{symbol}/": "Set an account's order limits or its CHX Only default",
            "POST kill-switch/": "Stop trading, or lift the stop",
            "GET kill-switch/": "List the kill switches that are on",
        },
    ),
    Section(
        Audience.FIRM,
        "reports",
        "What traded, what was routed, and what MTP did. Scope `read`.",
        {
            "GET executions/": "List executions",
            "GET orders/{id}/executions/": "List an order's executions",
            "GET self-trades/": "List self-trades",
            "GET prevented-matches/": "List prevented matches",
            "GET prevented-matches/by-day/": "Total prevented matches by day",
            "GET routes/": "List routes to other markets",
            "GET error-positions/": "List error positions",
        },
    ),
    Section(
        Audience.FIRM,
        "the market",
        "The state of the exchange and its securities. Scope `read`.",
        {
            "GET status/": "Read the exchange's time and session",
            "GET books/{symbol}/": "Read an order book",
            "GET securities/{symbol}/": "Read a security's state",
            "GET securities/{symbol}/snap/": "See whether SNAP is on",
            "GET routing/": "See whether routing is on",
            "GET rules/": "Read the venue's options",
        },
    ),
    Section(
        Audience.PUBLIC,
        "bulletins and calendar",
        "Open to anyone.",
        {
            "GET bulletins/": "List bulletins",
            "GET bulletins/{id}/": "Read a bulletin",
            "GET calendar/": "Read a year's holidays and early closes",
        },
    ),
    Section(
        Audience.STAFF,
        "approvals",
        "For Trading Operations, with the scope `operate`.",
        {
            "POST requests/{id}/approve/": "Approve a request",
            "POST requests/{id}/reject/": "Reject a request",
        },
    ),
    Section(
        Audience.STAFF,
        "market data",
        "What other markets report. For Trading Operations, with the scope `operate`.",
        {
            "POST securities/{symbol}/quote/": "Set another market's quote",
            "POST securities/{symbol}/last-sale/": "Record a last sale",
            "POST securities/{symbol}/primary-open/": "Record the primary market's open",
            "POST securities/{symbol}/bands/": "Set the price bands",
            "POST securities/{symbol}/short-restriction/": "Switch the short sale price test",
        },
    ),
    Section(
        Audience.STAFF,
        "controls",
        "For Trading Operations, with the scope `operate`.",
        {
            "POST securities/{symbol}/pause/": "Pause a security",
            "POST securities/{symbol}/halt/": "Halt a security",
            "POST securities/{symbol}/resume/": "Resume trading",
            "POST mass-cancel/": "Cancel many orders",
            "PATCH rules/": "Change the venue's options",
            "POST calendar/closures/": "Close a day",
            "POST calendar/closures/lift/": "Open a closed day again",
            "POST demo/clock/": "Move the demo's clock",
        },
    ),
    Section(
        Audience.STAFF,
        "routing and auctions",
        "Any staff may read. Trading Operations makes changes, with the scope `operate`.",
        {
            "POST routing/": "Switch routing",
            "POST securities/{symbol}/snap/": "Switch SNAP",
            "GET auctions/": "List auctions",
            "POST routes/{id}/release/": "Release a route",
            "POST routes/release/": "Release every pending route",
            "POST error-positions/{id}/assign/": "Assign an error position",
            "POST error-positions/{id}/liquidate/": "Record an error position's liquidation",
        },
    ),
]
