from datetime import date, timedelta
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from accounts.access import page
from accounts.actors import Actor
from core import calendar, clock
from core.errors import NotFound, Unavailable
from market import client, commands, live, selectors, wire
from market.ladder import Ladder
from market.models import EngineAlert, Security
from mtp import staging

LEVELS = 10
RECENT_TRADES = 14
RECENT_PREVENTED = 6
RECENT_SLID = 5


def _security(request: HttpRequest, actor: Actor) -> Security | None:
    actor.require_staff()
    symbol = request.GET.get("symbol", "").strip().upper()
    if not symbol:
        return Security.objects.first()
    security = Security.objects.filter(symbol=symbol).first() if symbol.isprintable() else None
    if security is None:
        raise NotFound("There is no such security.")
    return security


def _board(security: Security | None) -> dict[str, Any]:
    now = clock.now()
    symbol = security.symbol if security else ""
    board: dict[str, Any] = {
        "security": security,
        "trades": selectors.trades_on(now.date(), symbol)[:RECENT_TRADES],
        "prevented": selectors.prevented_on(now.date(), symbol)[:RECENT_PREVENTED],
        "slid": selectors.slid_in(symbol)[:RECENT_SLID],
        "alerts": EngineAlert.objects.filter(at__gte=now - timedelta(days=1))[:3],
    }
    try:
        summary, depth = client.ask(wire.Query("summary"), wire.Query("depth", symbol, LEVELS))
    except Unavailable:
        return board
    next_day = calendar.next_day_to_open(now)
    return board | {
        "engine": summary,
        "day": date.fromisoformat(summary["day"]),
        "status": summary["securities"].get(symbol),
        "ladder": Ladder.of(depth) if depth else None,
        "next_day": next_day,
        "next_day_staged": commands.is_staged(next_day, staging.current_version(), summary),
    }


def _board_html(security: Security | None) -> str:
    return render_to_string("market/board.html", _board(security))


@page
def console(request: HttpRequest, actor: Actor) -> HttpResponse:
    context = {"securities": Security.objects.all(), **_board(_security(request, actor))}
    return render(request, "market/console.html", context)


@page
def console_stream(request: HttpRequest, actor: Actor) -> StreamingHttpResponse:
    security = _security(request, actor)
    return live.stream(("console", security), partial(_board_html, security))
