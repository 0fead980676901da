"""Examples of what the routes take, by route and then by title. They use the demo's firms and symbols."""

from typing import Any

SIGNER = {"signer_name": "Alpha Principal", "signer_title": "Chief Compliance Officer", "acknowledged": True}
GROUP = {"accounts": ["AAAA", "BBBB"], "default_action": "N"}
ORDER = {"client_order_id": "a1", "account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 100}
CROSS = {
    "client_order_id": "x1",
    "symbol": "XYZ",
    "qty": 500,
    "price": "10.05",
    "buy_account": "AAAA",
    "sell_account": "BBBB",
}
LIMITS = {"max_order_qty": 5000, "max_order_value": "250000.00"}
STOP = {"accounts": ["AAAA"], "reason": "An algorithm is repeating its orders."}
CLOSURE = {"day": "2013-12-05", "reason": "A snowstorm"}
ASSIGNMENT = {"account": "AAAA", "reason": "The broker reported the firm's fill late."}

BODIES: dict[str, dict[str, Any]] = {
    "POST groups/lookup/": {
        "Three accounts": {"accounts": ["AAAA", "CCCC", "ZZZZ"]},
        "Each group once": {"accounts": ["AAAA", "BBBB"], "on": "2013-11-29", "compact": True},
    },
    "POST mtp-check/": {
        "Two accounts": {"on": "2013-11-27", "incoming": {"account": "AAAA"}, "resting": {"account": "BBBB"}}
    },
    "POST requests/": {
        "Enable MTP": {"kind": "enable", "groups": [GROUP], **SIGNER},
        "Disable MTP": {"kind": "disable", "accounts": ["BBBB"], **SIGNER},
    },
    "POST requests/{id}/sign/": {"Sign": SIGNER},
    "POST requests/{id}/reject/": {"Reject": {"reason": "The signer is not on the firm's list."}},
    "POST orders/": {
        "A limit order": ORDER | {"price": "10.00"},
        "With its own MTP action": ORDER | {"client_order_id": "a2", "price": "9.99", "mtp": "O"},
    },
    "PATCH orders/{id}/": {"A new price": {"price": "10.01"}},
    "POST crosses/": {"A cross": CROSS},
    "PATCH accounts/{symbol}/": {
        "Set order limits": LIMITS,
        "Remove them": dict.fromkeys(LIMITS),
        "Default to CHX Only": {"chx_only_default": True},
    },
    "POST kill-switch/": {
        "Stop one account": {"on": True, **STOP},
        "Stop the whole firm": {"on": True, "reason": "We have lost our market data."},
        "Lift the stop": {"on": False, "reason": "It is fixed."},
    },
    "POST securities/{symbol}/quote/": {
        "Both sides": {"venue": "ARCA", "bid": "9.98", "ask": "10.06", "bid_size": 300, "ask_size": 200}
    },
    "POST securities/{symbol}/last-sale/": {"A sale": {"price": "10.02"}},
    "POST securities/{symbol}/bands/": {"Five percent": {"lower": "9.50", "upper": "10.50"}},
    "POST securities/{symbol}/short-restriction/": {"On": {"on": True}},
    "POST securities/{symbol}/pause/": {"Pause": {"reason": "The bid has stayed below the lower band."}},
    "POST securities/{symbol}/halt/": {"Halt": {"reason": "News is pending."}},
    "POST securities/{symbol}/resume/": {"Resume": {"reason": "The news is out."}},
    "POST mass-cancel/": {"One account": {"account": "AAAA", "reason": "The firm asked by telephone."}},
    "PATCH rules/": {"Allow MTP by size": {"mtp_by_size": True, "reason": "The rule filing took effect."}},
    "POST calendar/closures/": {"A closure": CLOSURE},
    "POST calendar/closures/lift/": {"Lift it": {"day": CLOSURE["day"]}},
    "POST demo/clock/": {"To Friday": {"to": "2013-11-29T10:00:00-06:00"}},
    "POST routing/": {"On": {"on": True, "reason": "The routing broker is certified."}},
    "POST securities/{symbol}/snap/": {"On": {"on": True, "reason": "It joins the pilot."}},
    "POST routes/{id}/release/": {"Release": {"reason": "The broker has no record of it."}},
    "POST routes/release/": {"Release all": {"reason": "The broker is down for the day."}},
    "POST error-positions/{id}/assign/": {"Assign": ASSIGNMENT | {"determined": True}},
    "POST error-positions/{id}/liquidate/": {
        "Liquidate": {
            "broker": "Lakeshore Securities",
            "price": "10.04",
            "reason": "No firm's order explains it.",
        }
    },
}
