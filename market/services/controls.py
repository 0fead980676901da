"""What Trading Operations tells the engine: market data, halts, cancellations and the venue's rules."""

from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError

from accounts.actors import SYSTEM, Actor
from accounts.models import TradingAccount
from accounts.selectors import account as account_of
from core.errors import Conflict, NotFound, OutcomeUnknown, Unavailable
from market import events, journal, selectors
from market.models import Order
from market.projections import lag
from market.services import push
from market.services.orders import Rejected
from market.transport import client, messages, shards

# The largest firm whose every account gets a mass cancel when the projections cannot say which have orders.
MAX_ACCOUNTS_UNSEEN = 100


def feed(actor: Actor, op: str, symbol: str, **values: Any) -> dict[str, Any]:
    """Gives the engine a quote, last sale, primary open or bands, and returns the security's status.

    The journal is their only record.
    """
    actor.require_operations()
    symbol = symbol.upper()
    _send(shards.of(symbol), messages.entry({"op": op, "symbol": symbol, **values}, user=str(actor.user)))
    with client.after_sending():
        status = selectors.status(symbol)
    if op == "bands" and status["upper"] is None:
        raise Conflict("The regular session has ended, so bands no longer apply today.")
    return status


def intervene(actor: Actor, op: str, symbol: str, *, reason: str = "", **values: Any) -> dict[str, Any]:
    """Halts, pauses, resumes or restricts a security, with an audit row. Returns its status."""
    symbol = symbol.upper()
    try:
        _intervene(actor, reason, shards.of(symbol), {"op": op, "symbol": symbol, **values})
    except Rejected as rejection:
        if rejection.reason == "incompatible":  # with the security's state
            raise Conflict(*rejection.messages) from rejection
        raise
    with client.after_sending():
        return selectors.status(symbol)


def mass_cancel(
    actor: Actor,
    *,
    reason: str,
    symbol: str = "",
    account: str = "",
    firm: str = "",
    everything: bool = False,
) -> int:
    """Cancels the open orders of a symbol, an account, a firm or all, and returns how many.

    Their firms are told.
    """
    actor.require_operations()
    if everything == bool(symbol or account or firm) or (account and firm):
        raise ValidationError(
            "Name a symbol, an account or a firm; or, to cancel every order, give only everything."
        )
    command = {"op": "mass_cancel"} | ({"symbol": symbol} if symbol else {})
    accounts = [account_of(actor, account).symbol] if account else _trading_accounts_of(firm) if firm else []
    commands = [command | {"account": each} for each in accounts] or [command]
    count, missed, unknown = 0, [], False
    wanted = [shards.of(symbol)] if symbol else shards.numbers()
    for shard in wanted:
        try:
            count += _count_cancelled(shard, _intervene(actor, reason, shard, *commands), len(commands))
        except (Unavailable, OutcomeUnknown) as error:
            missed.append(str(shard))
            unknown |= isinstance(error, OutcomeUnknown)
    if len(missed) == len(wanted) and not unknown:
        raise Unavailable(client.NOT_AVAILABLE)
    if missed:
        raise OutcomeUnknown(
            f"Shard {', '.join(missed)} did not answer, so orders may remain. Cancelled so far: {count:,}. "
            "Send it again."
        )
    return count


def _count_cancelled(shard: int, reply: messages.Reply, commands: int) -> int:
    with client.after_sending():
        found = journal.DecodedBatch(next(journal.batches_after(shard, reply.batch_number - 1))).all_events
    ours = range(reply.first_seq, reply.first_seq + commands)
    cancels = [each for each in found if isinstance(each, events.Cancellation)]
    return len({each.id for each in cancels if each.seq in ours and each.reason == "exchange"})


def release(actor: Actor, route_id: str | None = None, *, reason: str) -> None:
    """Stops waiting for one route, or for all, and cancels their orders (Article 20 Rule 12(b))."""
    actor.require_operations()
    if route_id is None:
        lag.require_current()
        for shard in sorted(set(selectors.routes(actor, status="pending").values_list("shard", flat=True))):
            _intervene(actor, reason, shard, {"op": "release"})
        return
    route = selectors.route(actor, route_id)
    with suppress(Rejected):  # the answer has just come
        if route.pending:
            _intervene(actor, reason, route.shard, {"op": "release", "route": route.number})
            return
    raise Conflict("This route is no longer waiting for an answer.")


def _trading_accounts_of(firm: str) -> list[str]:
    """The firm's accounts that need a mass cancel.

    Only those with open orders do, since the engine scans its books for each; but there is at least one, for
    the record.
    """
    symbols = TradingAccount.objects.filter(permit__firm__name__iexact=firm).values_list("symbol", flat=True)
    if not symbols.exists():
        raise NotFound("There is no such firm, or it has no trading account.")
    if not lag.catch_up():  # any of them may have orders in the backlog
        if symbols.count() <= MAX_ACCOUNTS_UNSEEN:
            return list(symbols)
        lag.require_current("this firm's open orders cannot be found yet. Cancel by account or by symbol")
    return list(
        symbols.filter(symbol__in=selectors.orders(SYSTEM, status="open").values("account")) or symbols[:1]
    )


def cancel_barred() -> None:
    """Cancels the orders of closed accounts and suspended permits. A sweep catches those in flight."""
    barred = TradingAccount.objects.exclude(closed_at=None, permit__suspended_at=None)
    if not barred.exists():
        return
    lag.catch_up()  # what is still in a backlog is left to a later sweep
    trading = Order.objects.filter(status=Order.Status.OPEN, reason="", account__in=barred.values("symbol"))
    for account in barred.filter(symbol__in=trading.values("account")).select_related("permit"):
        mass_cancel(SYSTEM, account=account.symbol, reason=f"Account {account} is {account.status}.")


def set_rules(actor: Actor, *, reason: str, **rules: Any) -> dict[str, Any]:
    """Changes the venue's Fill Or Kill options at once, and tells every firm. Returns the rules in force."""
    actor.require_operations()
    if not rules:
        raise ValidationError("Give fok, fok_mtp or both.")
    if not client.engine_is_up():
        raise Unavailable(client.NOT_AVAILABLE)
    if not rules.items() <= selectors.rules().items():
        _intervene(actor, reason, shards.FIRST, {"op": "rules", **rules})
    with client.after_sending():
        push.push_rules()
        return selectors.rules()


def _intervene(actor: Actor, reason: str, shard: int, *commands: dict[str, Any]) -> messages.Reply:
    actor.require_operations()
    intervention = messages.Intervention(actor.name, actor.user_id, reason)
    reply = _send(
        shard,
        *(messages.entry(command, user=str(actor.user), intervention=intervention) for command in commands),
    )
    with client.after_sending():
        lag.catch_up()  # for the audit row and the notices, which otherwise come with the backlog
    return reply


def _send(shard: int, *entries: messages.Entry) -> messages.Reply:
    reply = client.send(shard, entries)
    if reply.rejections:
        raise Rejected(next(iter(reply.rejections.values())))
    return reply
