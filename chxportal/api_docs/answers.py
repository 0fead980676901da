"""Examples of what the routes return. A list's example is one of its rows."""

from chxportal.api_docs import bodies, records
from chxportal.api_docs.records import FRIDAY, GROUP, ORDER, REQUEST, SECURITY, WEDNESDAY, Record, nulls

_LATER = f"{WEDNESDAY}T11:30:00-06:00"
_DECIDED = REQUEST | {"expected_date": None, "decided_at": _LATER, "decided_by": "ops"}
_OFF_THE_BOOK = ORDER | {"leaves": 0, **nulls("working_price display_price")}
_STOPPED = SECURITY | {"state": "halted", **nulls("bid ask")}
_IN_GROUP: Record = {"account": "AAAA", "on": FRIDAY, "group": GROUP}

# By route: its answer, with whichever status means that it was done.
ANSWERS: dict[str, Record] = {
    "GET accounts/{symbol}/group/": _IN_GROUP,
    "POST groups/lookup/": {
        "on": FRIDAY,
        "results": [_IN_GROUP, {"account": "CCCC", "on": FRIDAY, "group": None}],
        "not_found": ["ZZZZ"],
    },
    "GET groups/": GROUP,
    "GET groups/{id}/": GROUP,
    "POST mtp-check/": records.MTP_ANSWER,
    "POST requests/": REQUEST,
    "GET requests/": REQUEST,
    "GET requests/{id}/": REQUEST,
    "POST requests/{id}/sign/": REQUEST,
    "POST requests/{id}/withdraw/": REQUEST
    | {"status": "withdrawn", "expected_date": None, "withdrawn_at": _LATER},
    "POST requests/{id}/approve/": _DECIDED
    | {
        "status": "approved",
        "effective_date": FRIDAY,
        "groups": [{"id": 4, **bodies.GROUP}],
        "changes": [REQUEST["changes"][0] | {"id": 4}],
    },
    "POST requests/{id}/reject/": _DECIDED
    | {"status": "rejected", **bodies.BODIES["POST requests/{id}/reject/"]["Reject"]},
    "POST orders/": ORDER,
    "GET orders/": ORDER,
    "GET orders/{id}/": ORDER,
    "PATCH orders/{id}/": ORDER | dict.fromkeys(("price", "working_price", "display_price"), "10.01"),
    "DELETE orders/{id}/": _OFF_THE_BOOK | {"status": "cancelled", "reason": "user"},
    "POST crosses/": _OFF_THE_BOOK | bodies.CROSS | {"side": "cross", "status": "filled", "filled": 500},
    "GET accounts/": records.ACCOUNT,
    "GET accounts/{symbol}/": records.ACCOUNT,
    "PATCH accounts/{symbol}/": records.ACCOUNT,
    "POST kill-switch/": {"on": True, "cancelled": 12, "away": 0, "switches": [records.KILL_SWITCH]},
    "GET kill-switch/": records.KILL_SWITCH,
    "GET executions/": {
        "id": 17,
        "order": ORDER["id"],
        **bodies.ORDER,
        **records.EXECUTION,
        "liquidity": "added",
    },
    "GET orders/{id}/executions/": records.EXECUTION,
    "GET self-trades/": records.SELF_TRADE,
    "GET prevented-matches/": records.PREVENTED_MATCH,
    "GET prevented-matches/by-day/": {"day": FRIDAY, "matches": 1, "shares": 100},
    "GET routes/": records.ROUTE,
    "GET error-positions/": records.ERROR_POSITION,
    "GET status/": records.STATUS,
    "GET books/{symbol}/": {
        "symbol": "XYZ",
        "bids": [{"price": "10.00", "qty": 100}, {"price": "9.99", "qty": 400}],
        "asks": [{"price": "10.05", "qty": 200}],
    },
    "GET securities/{symbol}/": SECURITY,
    "GET securities/{symbol}/snap/": records.SNAP,
    "GET routing/": records.ROUTING,
    "GET rules/": records.RULES,
    "GET bulletins/": records.BULLETIN,
    "GET bulletins/{id}/": records.BULLETIN,
    "GET calendar/": records.CALENDAR,
    "POST securities/{symbol}/quote/": SECURITY,
    "POST securities/{symbol}/last-sale/": SECURITY,
    "POST securities/{symbol}/primary-open/": SECURITY,
    "POST securities/{symbol}/bands/": SECURITY,
    "POST securities/{symbol}/short-restriction/": SECURITY | {"short_restriction": True},
    "POST securities/{symbol}/pause/": _STOPPED | {"listed": True},
    "POST securities/{symbol}/halt/": _STOPPED,
    "POST securities/{symbol}/resume/": _STOPPED | {"state": "open"},
    "POST mass-cancel/": {"cancelled": 12},
    "PATCH rules/": records.RULES | {"mtp_by_size": True},
    "POST calendar/closures/": bodies.CLOSURE,
    "POST demo/clock/": records.STATUS,
    "POST routing/": records.ROUTING,
    "POST securities/{symbol}/snap/": records.SNAP,
    "GET auctions/": records.AUCTION,
    "POST routes/{id}/release/": records.ROUTE | {"filled": 0, "released": 100},
    "POST error-positions/{id}/assign/": records.ERROR_POSITION,
    "POST error-positions/{id}/liquidate/": records.ERROR_POSITION
    | {
        "status": "liquidated",
        "account": None,
        "liquidated_by": "Lakeshore Securities",
        "liquidated_price": "10.04",
        "reason": "No firm's order explains it.",
    },
}
# By route: its answer with 202, while the change waits for an auction to end.
WAITING: dict[str, Record] = {
    "PATCH orders/{id}/": ORDER | {"queued": "replace"},
    "DELETE orders/{id}/": ORDER | {"queued": "cancel"},
}
