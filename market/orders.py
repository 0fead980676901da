"""The order service: every way in (REST, the ticket) comes through here."""

import secrets
import time
from typing import Any

from django.core.exceptions import ValidationError

import engine
from accounts.actors import Actor
from accounts.selectors import accounts_of
from core.errors import Conflict, NotFound
from market import client, projections, selectors, wire
from market.models import Order

# Left out of an order's terms, so that spelling out a default is "the same again".
DEFAULTS = {"tif": "day", "capacity": "principal"}
# The field to blame for each of the engine's reasons.
FIELD_OF_REASON = {
    "unknown_symbol": "symbol",
    "bad_price": "price",
    "bad_qty": "qty",
    "fok_with_mtp": "tif",
    "fok_disabled": "tif",
}
ID_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


class Rejected(ValidationError):
    """The engine refused the command. `reason` is its word for why."""

    def __init__(self, rejection: wire.Rejection) -> None:
        text = rejection.text[:1].upper() + rejection.text[1:]
        super().__init__({FIELD_OF_REASON.get(rejection.reason, "__all__"): text})
        self.reason = rejection.reason


def new_id() -> str:
    """Random, because other firms see the id of an order that they met."""
    return "".join(secrets.choice(ID_ALPHABET) for _ in range(16))


def _normal(terms: dict[str, Any]) -> dict[str, Any]:
    normal = {key: value for key, value in terms.items() if value not in (None, "", [], DEFAULTS.get(key))}
    if "price" in normal:
        try:
            normal["price"] = engine.format_price(engine.parse_price(str(normal["price"])))
        except ValueError:
            text = "Give a price from 0.0001 to 9,999,999.99, in cents from $1.00 up, such as 10.25."
            raise Rejected(wire.Rejection("bad_price", text)) from None
    if "flags" in normal:
        normal["flags"] = sorted(set(normal["flags"]))
    return normal


def _placed_before(actor: Actor, client_order_id: str, terms: dict[str, Any]) -> Order | None:
    projections.catch_up()
    order = Order.objects.filter(firm=actor.firm, client_order_id=client_order_id).order_by().first()
    if order and order.terms != terms:
        raise Conflict(f"The id {client_order_id} already belongs to a different order, {order.id}.")
    return order


def place(actor: Actor, *, client_order_id: str, terms: dict[str, Any]) -> Order:
    """`terms` are the keys of the engine's `order` but `id`. The same again returns the same order."""
    firm = actor.require_trader()
    if not accounts_of(actor).filter(symbol=terms["account"]).exists():
        raise NotFound(f"{firm} has no account {terms['account']}.")
    terms = _normal(terms)
    checked_at = time.time()
    if order := _placed_before(actor, client_order_id, terms):
        return order
    entry = wire.entry(
        {"op": "order", "id": new_id(), **terms},
        key=f"{firm.pk}:{client_order_id}",
        client_order_id=client_order_id,
        user=str(actor.user),
    )
    if rejection := client.send([entry], checked_at=checked_at).rejections.get(0):
        raise Rejected(rejection)
    # By the client's id, since a twin of this call may have won with an order id of its own.
    order = _placed_before(actor, client_order_id, terms)
    assert order is not None
    return order


def replace(actor: Actor, order_id: str, *, qty: int | None = None, price: Any = None) -> Order:
    """`qty` is the new total, filled shares included. Lowering it alone is a part cancel."""
    return _amend(actor, order_id, "replace", {"qty": qty, "price": price})


def cancel(actor: Actor, order_id: str) -> Order:
    return _amend(actor, order_id, "cancel", {})


def _amend(actor: Actor, order_id: str, op: str, changes: dict[str, Any]) -> Order:
    order = selectors.order(actor, order_id)
    actor.require_trader()
    changes = _normal(changes)
    if op == "replace" and not changes:
        raise ValidationError("Give a new number of shares, a new price, or both.")
    if order.status == Order.Status.OPEN:
        command = {"op": op, "id": order.id, "account": order.account, **changes}
        rejection = client.send([wire.entry(command, user=str(actor.user))]).rejections.get(0)
        order = selectors.order(actor, order_id)
        if rejection is None:
            return order
        if order.status == Order.Status.OPEN:
            raise Rejected(rejection)
    raise Conflict(f"This order is already {order.status}.")
