"""One sample of each thing that the API returns. They tell one story, in the demo's first week."""

from typing import Any

from chxportal.api_docs import bodies

Record = dict[str, Any]


def nulls(names: str) -> Record:
    return dict.fromkeys(names.split())


WEDNESDAY, FRIDAY, MONDAY = "2013-11-27", "2013-11-29", "2013-12-02"
FILED_AT, AT = f"{WEDNESDAY}T10:01:10-06:00", f"{FRIDAY}T10:00:00-06:00"
ORDER_ID, OTHER_ORDER_ID = "4QR3ZGHJRD8MHKPH", "E2AER9W3BARYRZV6"

GROUP: Record = {"id": 4, "default_action": "N", "accounts": ["AAAA", "BBBB"], "request": 9}
REQUEST: Record = {
    "id": 9,
    "reference": "MTP-9",
    "kind": "enable",
    "origin": "portal",
    "summary": "Enable MTP for AAAA and BBBB in a new group with default action N (cancel incoming).",
    "status": "pending",
    "replaced_by": [],
    "cut_offs_missed": 0,
    "expected_date": FRIDAY,
    "engine": "waiting",
    "firm": "Alpha",
    "permit": "1001",
    "groups": [{"id": None, **bodies.GROUP}],
    "accounts": ["AAAA", "BBBB"],
    "changes": [{"id": None, "is_new": True, "before": None, "after": bodies.GROUP}],
    "out_of_date": False,
    "signatures": [
        {
            "firm": "Alpha",
            "signer_name": bodies.SIGNER["signer_name"],
            "signer_title": bodies.SIGNER["signer_title"],
            "signed_at": FILED_AT,
            "user": "alpha",
            "wording_version": 2,
        }
    ],
    "reason": "",
    "filed_at": FILED_AT,
    "received_at": FILED_AT,
    "approved_by_sole_operator": False,
    **nulls("effective_date start_date changes_now decided_at decided_by withdrawn_at"),
    **nulls("staged_at live_at replaced_at"),
}
MTP_ANSWER: Record = {
    "on": WEDNESDAY,
    "outcome": "trade",
    "condition": 2,
    "conditions": [
        {"number": number, "name": name, "text": text, "holds": name != "group"}
        for number, name, text in [
            (1, "action", "The incoming order's action is N, O or B, and not I."),
            (2, "group", "Both accounts are in the same group."),
            (3, "capacity", "Both orders are principal, or neither is."),
            (4, "sublevel", "The incoming order has no sublevel, or the resting order has the same one."),
        ]
    ],
    "explanation": "They would trade. Condition 2 does not hold.",
    **nulls("group action"),
}
ACCOUNT: Record = {
    "symbol": "AAAA",
    "firm": "Alpha",
    "permit": "1001",
    "description": "Market making",
    "status": "open",
    "chx_only_default": False,
    **bodies.LIMITS,
}
KILL_SWITCH: Record = {"id": 1, "firm": "Alpha", "by": "firm", **bodies.STOP, "excepted": [], "at": AT}
ORDER: Record = {
    "id": ORDER_ID,
    **bodies.ORDER,
    "at": AT,
    "price": "10.00",
    "tif": "day",
    "capacity": "principal",
    "status": "open",
    "filled": 0,
    "leaves": 100,
    "flags": [],
    "working_price": "10.00",
    "display_price": "10.00",
    "away": 0,
    "cancel_held": False,
    "cut_held": 0,
    **nulls("mtp sublevel reason contra expires display refresh_below"),
    **nulls("buy_account sell_account queued cause peg peg_offset"),
}
EXECUTION: Record = {"at": AT, "qty": 100, "price": "10.00", "venue": "CHX", "how": "book"}
_MATCH: Record = {"id": 3, "at": AT, "symbol": "XYZ", "qty": 100, "price": "10.00"}
SELF_TRADE: Record = {
    **_MATCH,
    "firm": "Alpha",
    "buy_account": "AAAA",
    "sell_account": "BBBB",
    "buy_order": OTHER_ORDER_ID,
    "sell_order": OTHER_ORDER_ID,
    "reason": "cross",
    "explanation": "One order both bought and sold. MTP does not apply to a cross.",
    "group_would_stop": False,
}
PREVENTED_MATCH: Record = {
    **_MATCH,
    "group": 4,
    "action": "N",
    "cancelled": "incoming",
    "decremented": None,
    "decrement": None,
    "incoming": {"id": OTHER_ORDER_ID, "account": "BBBB", "client_order_id": "b1", "side": "sell"},
    "resting": {"id": ORDER_ID, "account": "AAAA", "client_order_id": "a1", "side": "buy"},
}
_AWAY: Record = {"at": AT, "symbol": "XYZ", "side": "buy", "qty": 100, "price": "10.06", "venue": "ARCA"}
ROUTE: Record = {
    "id": "20131129-1-1",
    "order": OTHER_ORDER_ID,
    **_AWAY,
    "paragraph": 1,
    "pending": 0,
    "filled": 100,
    "returned": 0,
    "released": 0,
}
ERROR_POSITION: Record = {
    "id": 1,
    **_AWAY,
    "route": "20131129-1-2",
    "execution": "X1",
    "cause": "No pending route has that id, symbol and side.",
    "status": "assigned",
    **bodies.ASSIGNMENT,
    "settled_at": f"{FRIDAY}T10:20:00-06:00",
    **nulls("liquidated_by liquidated_price"),
}
AUCTION: Record = {
    "symbol": "XYZ",
    "started": AT,
    "ended": f"{FRIDAY}T10:00:00.489888-06:00",
    "initiator": OTHER_ORDER_ID,
    "outcome": "priced",
    "price": "10.02",
    "matched": 25000,
    "routed": 0,
}
STATUS: Record = {
    "now": AT,
    "trading_day": FRIDAY,
    "next_trading_day": MONDAY,
    "session": "regular",
    "engine": "up",
}
SECURITY: Record = {
    "symbol": "XYZ",
    "state": "open",
    "round_lot": 100,
    "listed": False,
    "primary_open": True,
    "short_restriction": False,
    "bid": "10.00",
    "ask": "10.05",
    "lower": "9.50",
    "upper": "10.50",
    "away_bid": "9.98",
    "away_ask": "10.06",
    "last_sale": "10.02",
    "snap": False,
    "snap_size": 0,
    "aoo_size": 0,
    "reference_price": "10.02",
}
SNAP: Record = {
    "symbol": "XYZ",
    "today": {"on": False, **nulls("snap_size aoo_size")},
    "next_trading_day": MONDAY,
    "next": {"on": True, **nulls("snap_size aoo_size")},
}
ROUTING: Record = {"today": False, "next_trading_day": MONDAY, "next": True, "broker_up": True}
RULES: Record = {"fok": True, "fok_mtp": "reject", "mtp_by_size": False}
BULLETIN: Record = {
    "id": 1,
    "series": "participant",
    "reference": "2013-001",
    "title": "Early close on Friday",
    "department": "Trading Operations",
    "published_at": FILED_AT,
    "body": "The exchange closes at noon.",
    "body_html": "<p>The exchange closes at noon.</p>\n",
    "masthead": "",
    "contacts": [],
    "url": "https://portal.example.com/bulletins/2013-001/",
    "pdf": "https://portal.example.com/bulletins/2013-001/pdf/",
    "exhibits": [],
    **nulls("corrects contents etf"),
}
CALENDAR: Record = {
    "year": 2013,
    "days": [
        {"day": "2013-11-28", "closes_at": None, "reason": "Thanksgiving Day", "declared": False},
        {
            "day": FRIDAY,
            "closes_at": f"{FRIDAY}T12:00:00-06:00",
            "reason": "Day after Thanksgiving Day",
            "declared": False,
        },
    ],
}
