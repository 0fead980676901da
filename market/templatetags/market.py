from django import template

import engine
from market import labels
from market.models import Order

register = template.Library()


@register.filter
def price(units: int | None) -> str:
    return "Market" if units is None else engine.format_price(units)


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
    """As `intcomma`, which is too slow for a panel that is drawn ten times a second."""
    return f"{count:,}"


@register.filter
def undisplayed(entry: dict[str, int]) -> int:
    return entry["qty"] - entry["shown"]
