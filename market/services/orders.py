"""The order service: every way in (REST, the ticket, FIX) comes through here.

`place`, `replace` and `cancel` wait for the outcome. A gateway takes the same checked entries from
`entry_for_order` and `entry_for_change`, and sends many at once.
"""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from django.core.exceptions import ValidationError
from redis import RedisError

import engine
from accounts.actors import Actor
from accounts.models import TradingAccount
from accounts.selectors import account as account_of
from accounts.selectors import accounts_of, tradable_account
from accounts.services import require_tradable
from core.errors import Conflict, OutcomeUnknown, Unavailable
from market import indexes, projections, selectors
from market.models import SNAP_ROLES, Order
from market.projections import client_ids, lag
from market.transport import client, messages, redis_client, redis_keys, shards

# Left out of an order's terms, so that spelling out a default is "the same again".
DEFAULTS = {"tif": "day", "capacity": "principal"}
# The field to blame for each of the engine's reasons.
FIELD_OF_REASON = {
    "unknown_symbol": "symbol",
    "ended": "symbol",
    "bad_price": "price",
    "bad_qty": "qty",
    "max_qty": "qty",
    "max_value": "qty",
    "fok_with_mtp": "tif",
    "fok_disabled": "tif",
}
NOT_CHX_ONLY = SNAP_ROLES | {"iso", "chx_only"}
_ID_LENGTH = 16
_ID_CHARACTER_OF_BYTE = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ" * 8


class Rejected(ValidationError):
    """The engine refused the command. `reason` is its word for why."""

    def __init__(self, rejection: messages.Rejection, *, blame: str = "") -> None:
        text = rejection.text[:1].upper() + rejection.text[1:]
        text = "MTP" + text[3:] if rejection.text.startswith("mtp ") else text
        named = rejection.text.partition(" ")[0]
        field = named if named in ("expires", "mtp", "peg_offset") else FIELD_OF_REASON.get(rejection.reason)
        super().__init__({blame or field or "__all__": text})
        self.reason = rejection.reason


def _refusal(rejection: messages.Rejection) -> Exception:
    """An order of a blocked account is not bad input: it is the account's state that forbids it."""
    return Conflict(rejection.text) if rejection.reason == "blocked" else Rejected(rejection)


def new_id() -> str:
    """A new order id. It is random, because other firms see the id of an order that they met."""
    return secrets.token_bytes(_ID_LENGTH).translate(_ID_CHARACTER_OF_BYTE).decode()


def has_form_of_id(text: str) -> bool:
    """Whether `new_id` could have made it."""
    return len(text) == _ID_LENGTH and set(text.encode()) <= set(_ID_CHARACTER_OF_BYTE)


@lru_cache(maxsize=8192)
def _normal_price(text: str) -> str:
    try:
        return engine.format_price(engine.parse_price(text))
    except ValueError:
        highest = engine.limits.MAX_PRICE_TEXT
        rule = f"Give a price from 0.0001 to {highest}, in cents from $1.00 up, such as 10.25."
        raise Rejected(messages.Rejection("bad_price", rule)) from None


def _normal_offset(text: str) -> str:
    try:
        return engine.format_price(engine.parse_price(text if text[1:2] == "-" else text.removeprefix("+")))
    except ValueError:
        raise ValidationError({"peg_offset": "Give dollars to add, such as 0.01 or -0.02."}) from None


def normal_terms(terms: dict[str, Any]) -> dict[str, Any]:
    """An order's terms in one spelling, without defaults, so that a repeat compares equal."""
    normal = {
        key: value for key, value in terms.items() if (value or value == 0) and value != DEFAULTS.get(key)
    }
    if "price" in normal:
        normal["price"] = _normal_price(str(normal["price"]))
    if "peg_offset" in normal:
        normal["peg_offset"] = _normal_offset(str(normal["peg_offset"]))
    if normal.get("display", 0) >= normal.get("qty", 1):  # the engine would drop it too
        del normal["display"]
        normal.pop("refresh_below", None)
    if "expires" in normal:
        normal["expires"] = normal["expires"].isoformat()
    if "flags" in normal:
        normal["flags"] = sorted(set(normal["flags"]))
    return normal


def _own_account(actor: Actor, symbol: str) -> TradingAccount:
    """The firm's account. Only one that cannot trade, or is not the firm's, takes the slower query."""
    account = tradable_account(symbol.upper())
    return account if account and account.firm_id == actor.firm_id else account_of(actor, symbol)


def _placed_before(actor: Actor, client_order_id: str, terms: dict[str, Any]) -> Order | None:
    same_id = Order.objects.filter(indexes.client_id_is(client_order_id), firm=actor.firm, connection=0)
    order = same_id.order_by().first()
    if order and order.terms != terms:
        raise Conflict(f"The id {client_order_id} already belongs to a different order, {order.id}.")
    return order


def place(actor: Actor, *, client_order_id: str, terms: dict[str, Any]) -> Order:
    """Places an order, and returns it as it stands after matching.

    `terms` are the keys of the engine's `order` but `id`. The same again returns the same order.
    """
    actor.require_trader()
    account = _own_account(actor, terms["account"])
    terms = normal_terms(terms)
    return _submit(actor, client_order_id, terms, partial(entry_for_order, account, new_id(), terms))


def entry_for_order(
    account: TradingAccount, order_id: str, terms: dict[str, Any], **origin: Any
) -> messages.Entry:
    """The entry that takes a new order to its host.

    It takes terms from `normal_terms`, for an account that the sender may use.
    """
    _check_companions(terms)
    require_tradable(account)
    command = {"op": "order", "id": order_id, **terms}
    by_default = account.chx_only_default and _may_default_to_chx_only(terms)
    if by_default:
        command["flags"] = [*terms.get("flags", []), "chx_only"]
    return messages.entry(command, chx_only_by_default=by_default, **origin)


def entry_for_change(
    account: TradingAccount, order_id: str, changes: dict[str, Any] | None, **origin: Any
) -> messages.Entry:
    """The entry for a replace, or with no `changes` for a cancel, which even a barred account may send."""
    command = {"op": "cancel", "id": order_id, "account": account.symbol}
    if changes is not None:
        require_tradable(account)
        command |= {"op": "replace", **changes}
    return messages.entry(command, **origin)


def place_cross(actor: Actor, *, client_order_id: str, terms: dict[str, Any]) -> Order:
    """Places a cross.

    `terms` are the keys of the engine's `cross` but `id`. Both accounts must be the firm's own.
    """
    actor.require_trader()
    accounts = [_own_account(actor, terms[key]) for key in ("buy_account", "sell_account")]
    terms = normal_terms(terms)

    def cross_entry(**origin: Any) -> messages.Entry:
        for account in accounts:
            require_tradable(account)
        return messages.entry({"op": "cross", "id": new_id(), **terms}, **origin)

    return _submit(actor, client_order_id, terms, cross_entry)


def _check_companions(terms: dict[str, Any]) -> None:
    """Refuses a term that lacks the one it goes with.

    The engine checks these too, but cannot say which field to fix.
    """
    if terms.get("tif") == "gtd" and "expires" not in terms:
        raise ValidationError({"expires": "Give the time at which the order expires."})
    if terms.get("tif") != "gtd" and "expires" in terms:
        raise ValidationError({"expires": "Only a good-until-time (gtd) order has an expiry time."})
    if "refresh_below" in terms and not terms.get("display"):
        raise ValidationError({"refresh_below": "Only a reserve order is refreshed."})
    if "peg_offset" in terms and terms.get("peg") not in ("market", "primary"):
        raise ValidationError({"peg_offset": "Only a market or primary peg has an offset."})


def _may_default_to_chx_only(terms: dict[str, Any]) -> bool:
    """Whether an order could be CHX Only. A default must never be the reason that an order is rejected."""
    return "price" in terms and "display" not in terms and NOT_CHX_ONLY.isdisjoint(terms.get("flags", []))


def _submit(
    actor: Actor, client_order_id: str, terms: dict[str, Any], make_entry: Callable[..., messages.Entry]
) -> Order:
    """Sends a new order unless its `client_order_id` is used, and returns it. See market.host.idempotency."""
    checked_at, key = time.time(), f"{actor.firm_id}:{client_order_id}"
    if not client_ids.is_surely_unused(actor.firm_id, client_order_id, key):
        lag.require_current()
        if order := _placed_before(actor, client_order_id, terms):
            return order
    entry = make_entry(key=key, client_order_id=client_order_id, user=str(actor.user))
    shard = shards.of(terms["symbol"])
    _claim(key, shard)
    reply = client.send(shard, [entry], checked_at=checked_at, wants_events=lag.may_leave_to_projector())
    if rejection := reply.rejections.get(0):
        _release(key)
        raise _refusal(rejection)
    if order := projections.order_in_reply(entry, reply):
        order.firm = actor.firm
        return order
    with client.after_sending():
        is_current = lag.catch_up()
        # By the client's id, since a twin of this call may have won with an order id of its own.
        order = _placed_before(actor, client_order_id, terms)
        if order is None and not is_current:
            order = projections.order_in_journal(shard, entry.decoded_command()["id"])
    if order is None:  # a twin won, and its terms, which may differ, are in the backlog
        raise OutcomeUnknown(client.NO_ANSWER)
    return order


def _claim(key: str, shard: int) -> None:
    """Stops one id from reaching two hosts at once, since a host knows only its own keys."""
    if len(shards.numbers()) == 1:
        return
    try:
        life = 2 * messages.MAX_DEADLINE_SECONDS
        pipeline = (
            redis_client.connection().pipeline().set(redis_keys.claim_key(key), shard, nx=True, ex=life)
        )
        holder = int(pipeline.get(redis_keys.claim_key(key)).execute()[1])
    except RedisError as error:
        raise Unavailable(client.NOT_AVAILABLE) from error
    if holder != shard:
        raise Conflict("This id was given to an order in another security a moment ago.")


def _release(key: str) -> None:
    if len(shards.numbers()) > 1:
        with suppress(RedisError):
            redis_client.connection().delete(redis_keys.claim_key(key))


def replace(actor: Actor, order_id: str, *, qty: int | None = None, price: Any = None) -> Order:
    """Changes an order's size or price.

    `qty` is the new total, filled shares included. Lowering it alone is a part cancel.
    """
    return _amend(actor, order_id, {"qty": qty, "price": price})


def cancel(actor: Actor, order_id: str) -> Order:
    return _amend(actor, order_id, None)


def order_to_change(actor: Actor, order_id: str) -> Order:
    """As `selectors.order`, but it finds a firm's own order in a backlog too, so that it can be cancelled."""
    try:
        return selectors.order(actor, order_id)
    except lag.ProjectionsBehind:
        for shard in shards.numbers() if actor.may_trade and has_form_of_id(order_id) else ():
            order = projections.order_in_journal(shard, order_id)
            if order and accounts_of(actor).filter(symbol=order.account).exists():
                order.firm = actor.firm
                return order
        raise


def _after_change(order: Order) -> Order:
    """The order as it now stands.

    It may come from the journal itself, so that a firm can cancel and replace while the projections are
    behind.
    """
    if lag.catch_up():
        return Order.objects.get(pk=order.pk)
    return projections.order_in_journal(shards.of(order.symbol), order.id) or order


def _amend(actor: Actor, order_id: str, changes: dict[str, Any] | None) -> Order:
    order = order_to_change(actor, order_id)
    actor.require_trader()
    changes = changes and normal_terms(changes)
    if changes == {}:
        raise ValidationError("Give a new number of shares, a new price, or both.")
    if order.queued == "cross":
        raise Conflict("A cross cannot be changed. It is waiting for an auction to end.")
    if order.status == Order.Status.OPEN and not order.cancel_held:
        entry = entry_for_change(account_of(actor, order.account), order.id, changes, user=str(actor.user))
        rejection = client.send(shards.of(order.symbol), [entry]).rejections.get(0)
        with client.after_sending():
            order = _after_change(order)
        if rejection is None:
            return order
        if order.status == Order.Status.OPEN and not order.cancel_held:
            if rejection.reason == "max_value" and "qty" not in (changes or {}):
                raise Rejected(rejection, blame="price")
            raise _refusal(rejection)
    if not order.cancel_held:
        raise Conflict(f"This order is already {order.status}.")
    if changes:
        raise Conflict("This order is already cancelled, but for shares that are at another market.")
    return order
