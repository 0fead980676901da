"""Filters that put prices, orders, trades and a book's state into words."""

from functools import lru_cache
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import escape
from django.utils.safestring import mark_safe

import engine
from market import labels
from market.models import ErrorPosition, Order, Trade

register = template.Library()
DASH = "\N{EN DASH}"


@register.filter
def price(units: int | None) -> str:
    return "Market" if units is None else engine.format_price(units)


@register.filter
def price_or_dash(units: int | None) -> str:
    return DASH if units is None else engine.format_price(units)


@register.filter
def or_dash(text: str | None) -> str:
    return text or DASH


@register.filter
def limit(order: Order) -> str:
    return "Pegged" if order.price is None and "peg" in order.terms else price(order.price)


@register.filter
def why_cancelled(order: Order) -> str:
    return labels.why_cancelled(order.reason, order.cause) if order.reason else ""


@register.filter
def word(code: str, table: str) -> str:
    """A code in plain words, from the named table of market.labels."""
    return getattr(labels, table).get(code, code)


@register.filter
def shares(count: int) -> str:
    """A number with commas. `intcomma` is too slow for a panel that is drawn ten times a second."""
    return f"{count:,}"


@register.filter
@lru_cache(maxsize=4096)
def order_url(order_id: str) -> str:
    """The address of an order's page. `{% url %}` nearly doubles the cost of a live panel of 100 orders."""
    return reverse("market:order", args=[order_id])


@register.filter
def undisplayed(entry: dict[str, int]) -> int:
    return entry["qty"] - entry["shown"]


@register.filter
def state_name(status: dict[str, Any]) -> str:
    """A security's status in the one wording that the list of securities and the book share."""
    return "Paused" if status.get("paused") else labels.STATES[status["state"]]


@register.filter
def state_tone(status: dict[str, Any]) -> str:
    """The class that colours a security's status tag."""
    return {"open": "good", "halted": "bad", "ended": "bad", "auction": "info"}.get(status["state"], "warn")


@register.filter
def in_auction(status: dict[str, Any] | None) -> bool:
    return status is not None and status["state"] == "auction"


@register.filter
def incoming(trade: Trade) -> str:
    """The side of a trade's incoming order, or why it had none."""
    if trade.incoming_side:
        return trade.incoming_side.capitalize()
    return "Cross" if trade.buy_id == trade.sell_id else "Auction"


@register.filter
def awaits_decision(position: ErrorPosition) -> bool:
    return position.status == ErrorPosition.Status.OPEN


@register.filter
def order_tone(order: Order) -> str:
    """The class that colours an order's status tag."""
    if order.status == Order.Status.OPEN:
        return "info"
    if order.status == Order.Status.FILLED:
        return "good"
    return "warn" if stopped_by_mtp(order) else ""


@register.filter
def stopped_by_mtp(order: Order) -> bool:
    return order.reason == "mtp"


@register.filter
def works_at(order: Order) -> str:
    """The price at which an open order can trade here, or else where it waits."""
    if order.working_price:
        return price(order.working_price)
    return "away" if order.away else "auction"


@register.filter
def price_in_words(order: Order) -> str:
    """What follows "at" in an order's heading."""
    if order.price:
        return f"${price(order.price)}"
    return f"the {order.terms['peg']} peg" if order.terms.get("peg") else "the market"


@register.filter
def what_was_cancelled(order: Order) -> str:
    what = "The rest was cancelled" if order.filled else "Cancelled"
    if order.cancel_held:
        return f"{what}, but for {order.leaves:,} shares at another market, which may still trade"
    return what


@register.filter
def progress(order: Order) -> str:
    """How many of an order's shares are filled, open, and at other markets."""
    parts = [f"{order.filled:,} filled"]
    if order.leaves:
        parts.append(f"{order.leaves:,} open")
    if order.away:
        parts.append(f"{order.away:,} of them at other markets")
    return ", ".join(parts)


@register.filter
def time_in_force(order: Order) -> str:
    name, expires = word(order.terms.get("tif") or "day", "TIMES_IN_FORCE"), order.terms.get("expires")
    return f"{name}: {expires} CT" if expires else name


@register.filter
def peg_terms(order: Order) -> str:
    name, offset = word(order.terms["peg"], "PEGS"), order.terms.get("peg_offset")
    return f"{name}, offset by {offset}" if offset else name


@register.filter
def mtp_terms(order: Order) -> str:
    code, sublevel = order.terms.get("mtp"), order.terms.get("sublevel")
    action = word(code, "MTP_CODES") if code else "The group's default, if the account is in one"
    return f"{action}; sublevel {sublevel}" if sublevel else action


@register.filter
def modifiers(order: Order) -> str:
    notes = {"chx_only": " (the account's default)"} if order.chx_only_by_default else {}
    return ", ".join(word(flag, "FLAGS") + notes.get(flag, "") for flag in order.flags)


@register.simple_tag(takes_context=True)
def full_level(context: template.Context, level: dict[str, Any], side: str) -> str:
    """A row of the staff's ladder. As a template, these rows take two thirds of the book's time."""
    price, shown, qty = escape(level["price"]), level["shown"], level["qty"]
    chosen = 'class="chosen"' if price == context["level"] else ""
    link = escape(f"?symbol={context['symbol_in_link']}&level={level['price']}&{context['list_in_link']}")
    return mark_safe(
        f'<tr {chosen}><td>{side}</td><td class="number price"><a href="{link}">{price}</a></td>'
        f'<td class="number">{shown:,}</td><td class="number">{qty - shown:,}</td>'
        f'<td class="number">{level["count"]:,}</td><td class="bar">'
        f'<svg viewBox="0 0 {context["ladder"].largest:d} 1" preserveAspectRatio="none" aria-hidden="true">'
        f'<rect width="{qty:d}" height="1" /></svg></td></tr>'
    )
