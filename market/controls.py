"""What Trading Operations tells the engine: market data, halts, cancellations and the venue's rules."""

from typing import Any

from django.core.exceptions import ValidationError

from accounts.actors import SYSTEM, Actor
from accounts.models import TradingAccount
from accounts.selectors import account as account_of
from core.errors import Conflict
from market import client, journal, projections, selectors, wire
from market.models import Order
from market.orders import Rejected


def feed(actor: Actor, op: str, symbol: str, **values: Any) -> dict[str, Any]:
    """A quote, last sale, primary open or bands. The journal is their only record. Returns the status."""
    actor.require_operations()
    _send(wire.entry({"op": op, "symbol": symbol.upper(), **values}, user=str(actor.user)))
    status = selectors.status(symbol)
    if op == "bands" and status["upper"] is None:
        raise Conflict("The regular session has ended, so bands no longer apply today.")
    return status


def intervene(actor: Actor, op: str, symbol: str, *, reason: str = "", **values: Any) -> dict[str, Any]:
    """A halt, resumption or short sale restriction, which is audited. Returns the status."""
    _intervene(actor, {"op": op, "symbol": symbol.upper(), **values}, reason)
    return selectors.status(symbol)


def mass_cancel(
    actor: Actor, *, reason: str, symbol: str = "", account: str = "", everything: bool = False
) -> int:
    """Returns how many orders were cancelled. Their firms are told."""
    actor.require_operations()
    if everything == bool(symbol or account):
        raise ValidationError(
            "Name a symbol, an account or both; or, to cancel every order, give only everything."
        )
    command = {"op": "mass_cancel"}
    if symbol:
        command["symbol"] = symbol
    if account:
        command["account"] = account_of(actor, account).symbol
    reply = _intervene(actor, command, reason)
    events = journal.events_of(next(journal.batches_after(reply.batch_number - 1)))
    return sum(event["seq"] == reply.first_seq and event.get("reason") == "exchange" for event in events)


def cancel_barred() -> None:
    """Cancels the orders of closed accounts and suspended permits. A sweep catches those in flight."""
    barred = TradingAccount.objects.exclude(closed_at=None, permit__suspended_at=None)
    if not barred.exists():
        return
    projections.catch_up()
    trading = Order.objects.filter(status=Order.Status.OPEN, account__in=barred.values("symbol"))
    for account in barred.filter(symbol__in=trading.values("account")).select_related("permit"):
        mass_cancel(SYSTEM, account=account.symbol, reason=f"Account {account} is {account.status}.")


def set_rules(actor: Actor, *, reason: str, **rules: Any) -> dict[str, Any]:
    """Takes effect at once, and every firm is told. Returns the rules now in force."""
    actor.require_operations()
    if not rules:
        raise ValidationError("Give fok, fok_mtp or both.")
    if not rules.items() <= client.summary()["rules"].items():
        _intervene(actor, {"op": "rules", **rules}, reason)
    return client.summary()["rules"]


def _intervene(actor: Actor, command: dict[str, Any], reason: str) -> wire.Reply:
    actor.require_operations()
    intervention = wire.Intervention(actor.name, actor.user_id, reason)
    reply = _send(wire.entry(command, user=str(actor.user), intervention=intervention))
    projections.catch_up()
    return reply


def _send(entry: wire.Entry) -> wire.Reply:
    reply = client.send([entry])
    if reply.rejections:
        raise Rejected(reply.rejections[0])
    return reply
