"""What Trading Operations tells the engine: market data, halts, cancellations and the venue's rules."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError

from accounts.actors import SYSTEM, Actor
from accounts.models import TradingAccount
from accounts.selectors import account as account_of
from core import outbox
from core.errors import Conflict, NotFound, OutcomeUnknown, Unavailable
from market import events, journal, selectors
from market.projections import cancel_messages, lag
from market.services import account_controls, push
from market.services.orders import Rejected
from market.transport import client, messages, shards

# The largest firm whose every account gets a mass cancel when the projections cannot say which have orders.
MAX_ACCOUNTS_UNSEEN = 100
LOOK_AGAIN_AFTER = timedelta(seconds=5)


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
        _intervene(actor, _act(actor, reason), shards.of(symbol), {"op": op, "symbol": symbol, **values})
    except Rejected as rejection:
        if rejection.reason in ("incompatible", "ended"):  # with the security's state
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
    accounts = [account_of(actor, account).symbol] if account else _trading_accounts_of(firm) if firm else []
    command = {"op": "mass_cancel"} | ({"symbol": symbol} if symbol else {})
    commands = [command | {"account": each} for each in accounts] or [command]
    count, missed, unknown = 0, [], False
    wanted = [shards.of(symbol)] if symbol else shards.numbers()
    act = _act(actor, reason, wanted)
    for shard in wanted:
        try:
            count += _count_cancelled(shard, _intervene(actor, act, shard, *commands), len(commands))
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
        wanted = sorted(set(selectors.routes(actor, status="pending").values_list("shard", flat=True)))
        act = _act(actor, reason, wanted)
        for shard in wanted:
            _intervene(actor, act, shard, {"op": "release"})
        return
    route = selectors.route(actor, route_id)
    with suppress(Rejected):  # the answer has just come
        if route.pending:
            _intervene(actor, _act(actor, reason), route.shard, {"op": "release", "route": route.number})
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
    """Returns once every host has cancelled the orders of closed accounts and suspended permits.

    Each does so unasked, before its next batch.
    """
    account_controls.require_in_force()
    lag.catch_up()


def tell_of_overdue_cancels(payload: dict[str, Any]) -> None:
    """Tells the firms of a mass cancel that did not reach every shard."""
    if not lag.catch_up():
        raise outbox.Postponed("The rest of it may be among the reports that are behind.", LOOK_AGAIN_AFTER)
    cancel_messages.send_overdue(payload)


def set_rules(actor: Actor, *, reason: str, **rules: Any) -> dict[str, Any]:
    """Changes the venue's options at once, and tells every firm. Returns the rules in force."""
    actor.require_operations()
    if not rules:
        raise ValidationError("Give at least one of fok, fok_mtp and mtp_by_size.")
    if not client.engine_is_up():
        raise Unavailable(client.NOT_AVAILABLE)
    if not rules.items() <= selectors.rules().items():
        _intervene(actor, _act(actor, reason), shards.FIRST, {"op": "rules", **rules})
    with client.after_sending():
        push.push_rules()
        return selectors.rules()


def _act(actor: Actor, reason: str, on_shards: Sequence[int] = ()) -> messages.Intervention:
    """One act of the exchange, however many commands and shards it takes."""
    several = tuple(on_shards) if len(on_shards) > 1 else ()
    return messages.Intervention(actor.name, actor.user_id, reason, id=secrets.token_hex(8), shards=several)


def _intervene(
    actor: Actor, act: messages.Intervention, shard: int, *commands: dict[str, Any]
) -> messages.Reply:
    actor.require_operations()
    reply = _send(
        shard,
        *(messages.entry(command, user=str(actor.user), intervention=act) for command in commands),
    )
    with client.after_sending():
        lag.catch_up()  # for the audit row and the messages, which otherwise come with the backlog
    return reply


def _send(shard: int, *entries: messages.Entry) -> messages.Reply:
    reply = client.send(shard, entries)
    if reply.rejections:
        raise Rejected(next(iter(reply.rejections.values())))
    return reply
