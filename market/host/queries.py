"""What a host answers to each kind of query."""

from typing import Any

import engine
from market.transport import messages


def answer(matcher: engine.Engine, query: messages.Query, batch_number: int) -> Any:
    symbol = query.symbol
    match query.view:
        case "depth":
            return matcher.depth(symbol, query.levels)
        case "levels":
            return matcher.levels(symbol, query.levels, query.orders)
        case "status":
            return matcher.status(symbol)
        case "paused":
            return matcher.is_paused(symbol)
        case "listing":
            return _listing(matcher, symbol)
        case "public_book":
            snap = matcher.snap(symbol)
            public = snap and {key: value for key, value in snap.items() if key != "cycle"}
            return _screen(matcher, symbol, matcher.depth(symbol, query.levels), public)
        case "full_book":
            book = matcher.levels(symbol, query.levels, query.orders)
            return _screen(matcher, symbol, book, matcher.snap(symbol))
        case "settings":
            return {"day": matcher.summary(False)["day"], "securities": matcher.settings()}
        case view:
            return matcher.summary(view == "securities") | {"batch_number": batch_number}


def _listing(matcher: engine.Engine, symbol: str) -> dict[str, Any] | None:
    status = matcher.status(symbol)
    return status and status | {"paused": matcher.is_paused(symbol)}


def _screen(matcher: engine.Engine, symbol: str, book: Any, snap: Any) -> dict[str, Any]:
    """A book with its status, as one answer, so that a page never shows the two from different moments."""
    return {"status": _listing(matcher, symbol), "book": book, "snap": snap}
