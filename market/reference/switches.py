"""Switching routing on or off for the venue, and SNAP for a security. Each host reads these at its open."""

import re
from dataclasses import asdict, dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts import notices
from accounts.actors import Actor
from accounts.models import Firm
from core import audit, calendar, clock, wording
from core.errors import Conflict, NotFound
from market.models import Security, Switch
from market.symbols import in_address

ROUTING = ""  # in place of a symbol
NO_MTP_IN_AUCTIONS = (
    "Match Trade Prevention (MTP) does not apply in auctions or to crosses, "
    "so accounts of one MTP group can trade with each other there."
)


@dataclass(frozen=True)
class Setting:
    on: bool = False
    snap_size: int | None = None
    aoo_size: int | None = None


OFF = Setting()


@dataclass(frozen=True)
class Forecast:
    """A switch's setting today, and from `day`, the next trading day."""

    symbol: str
    today: Setting
    day: date
    next: Setting


def on_day(day: date) -> dict[str, Setting]:
    """The switches that are on for a day, by symbol."""
    latest = {each.symbol: each for each in Switch.objects.filter(day__lte=day).order_by("day")}
    return {
        symbol: Setting(True, each.snap_size, each.aoo_size) for symbol, each in latest.items() if each.on
    }


def forecasts(*symbols: str) -> list[Forecast]:
    """The forecasts of these switches, or else of routing and every security that has SNAP or will."""
    today = clock.today()
    now, coming = on_day(today), on_day(date.max)
    day = calendar.trading_day_after(today)
    return [
        Forecast(symbol, now.get(symbol, OFF), day, coming.get(symbol, OFF))
        for symbol in symbols or sorted({ROUTING, *now, *coming})
    ]


def known_symbol(symbol: str) -> str:
    symbol = in_address(symbol)
    if not (symbol.isprintable() and Security.objects.filter(symbol=symbol).exists()):
        raise NotFound("There is no such security.")
    return symbol


@transaction.atomic
def switch_routing(actor: Actor, *, on: bool, reason: str) -> Forecast:
    """Switches routing from the next trading day. SNAP needs routing, so it goes off with it."""
    actor.require_operations()
    audit.lock()
    _switch(actor, dict.fromkeys([ROUTING] if on else sorted(on_day(date.max)), Setting(on)), reason)
    return forecasts(ROUTING)[0]


@transaction.atomic
def switch_snap(
    actor: Actor,
    symbol: str,
    *,
    on: bool,
    reason: str,
    snap_size: int | None = None,
    aoo_size: int | None = None,
) -> Forecast:
    """Switches SNAP in one security from the next trading day."""
    actor.require_operations()
    symbol = known_symbol(symbol)
    audit.lock()
    if not on and (snap_size or aoo_size):
        raise ValidationError("Special sizes go only with switching SNAP on.")
    if on and ROUTING not in on_day(date.max):
        raise Conflict("SNAP needs routing. Switch routing on first; both can start on the same day.")
    _switch(actor, {symbol: Setting(on, snap_size, aoo_size)}, reason)
    return forecasts(symbol)[0]


def _switch(actor: Actor, wanted: dict[str, Setting], reason: str) -> None:
    changes = [each for each in forecasts(*wanted) if wanted.get(each.symbol, each.next) != each.next]
    if not changes:
        return
    for each in changes:
        setting = wanted[each.symbol]
        Switch.objects.filter(symbol=each.symbol, day__gt=clock.today()).delete()
        Switch.objects.create(symbol=each.symbol, day=each.day, **asdict(setting))
        audit.record(
            actor,
            "market.snap" if each.symbol else "market.routing",
            f"security {each.symbol}" if each.symbol else "the market",
            before=asdict(each.next),
            after=asdict(setting) | {"from": each.day},
            why=reason,
        )
    lines, day = [_in_words(each.symbol, wanted[each.symbol]) for each in changes], changes[0].day
    first_sentence = re.split(r"(?<=[a-z])\.", lines[0])[0]  # a symbol may end in a full stop
    notices.tell(
        Firm.objects.values_list("pk", flat=True),
        subject=f"From {wording.long_day(day)}: {first_sentence}",
        body="\n".join([f"From the open on {wording.long_day(day)}:", *lines, f"The reason given: {reason}"]),
        path="/routing/",
    )


def _in_words(symbol: str, setting: Setting) -> str:
    if not setting.on:
        return f"SNAP auctions in {symbol} are off." if symbol else "Outbound routing is off."
    if symbol == ROUTING:
        return (
            "Outbound routing is on. A day or good-until-time limit order may be sent to a market that "
            "quotes a better price, unless it is Do Not Route, CHX Only, Post Only or an ISO."
        )
    sizes = {"A Start SNAP order": setting.snap_size, "An auction-only order": setting.aoo_size}
    special = [f" {order} needs {size:,} shares." for order, size in sizes.items() if size]
    return f"SNAP auctions in {symbol} are on.{''.join(special)} {NO_MTP_IN_AUCTIONS}"
