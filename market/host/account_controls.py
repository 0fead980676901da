"""Keeps an engine's blocked accounts and order limits equal to the database's.

The host asks before every batch, so a change binds each command that it takes up after the change was
committed. Nothing has to reach it, and a host that was down needs no word when it returns.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import engine
from accounts.actors import SYSTEM
from accounts.models import OrderLimits, TradingAccount
from core import limits, sql, wording
from market.models import KillSwitch, stops
from market.transport import messages, shards

UNITS_PER_CENT = engine.parse_price("0.01")

Limits = tuple[int | None, int | None]  # shares, and units of $0.00001
NO_LIMITS: Limits = (None, None)


class Block(NamedTuple):
    """Why an account may not trade."""

    firm_id: int
    reason: str  # the engine's word
    why: str = ""  # for the firm, unless it is a kill switch, of which the firm was told when it was set


class _Version(NamedTuple):
    blocks: tuple[int | None, int | None]  # with the newest account, which may be of a firm that is stopped
    limits: int


class AccountControls:
    def __init__(self, matcher: engine.Engine) -> None:
        self._matcher = matcher
        self._version: _Version | None = None

    def changes(self) -> list[messages.Entry]:
        """The entries that bring the engine up to date. It costs one small query when there are none."""
        seen, version = self._version, _version()
        if version == seen:
            return []
        entries: list[messages.Entry] = []
        if seen is None or version.blocks != seen.blocks:
            blocks = _blocks()
            while (latest := _version()).blocks != version.blocks:  # or its parts might not agree
                version, blocks = latest, _blocks()
            entries += self._blocking(blocks)
        # Only those that changed, since a firm may set the limits of thousands of accounts in turn.
        entries += _limiting(_limits(after=seen.limits) if seen else self._limits_that_differ())
        self._version = version
        return entries

    def _limits_that_differ(self) -> dict[str, Limits]:
        held = self._matcher.order_limits()
        wanted = dict.fromkeys(held, NO_LIMITS) | _limits(after=0)
        return {account: each for account, each in wanted.items() if each != held.get(account, NO_LIMITS)}

    def _blocking(self, wanted: dict[str, Block]) -> Iterator[messages.Entry]:
        held, missing = self._matcher.blocked(), defaultdict(list)
        for account, block in sorted(wanted.items()):
            if held.get(account) != block.reason:
                missing[block.firm_id, block.reason].append(account)
        for (_, reason), accounts in missing.items():
            why = " ".join(sorted({wanted[account].why for account in accounts}))
            act = _act(accounts, why) if why else None
            yield from _entries({"op": "block", "reason": reason}, accounts, intervention=act)
        yield from _entries({"op": "unblock"}, sorted(held.keys() - wanted.keys()))


def _limiting(changed: dict[str, Limits]) -> Iterator[messages.Entry]:
    alike = defaultdict(list)
    for account in sorted(changed):
        alike[changed[account]].append(account)
    for (qty, value), accounts in alike.items():
        given = {"max_qty": qty, "max_value": value and str(Decimal(value // UNITS_PER_CENT).scaleb(-2))}
        command = {"op": "order_limits"} | {key: limit for key, limit in given.items() if limit}
        yield from _entries(command, accounts)


def _version() -> _Version:
    counter, newest_account, limits_version = sql.rows(
        "SELECT (SELECT MAX(number) FROM market_controlsversion), "
        "(SELECT MAX(id) FROM accounts_tradingaccount), (SELECT MAX(version) FROM accounts_orderlimits)"
    )[0]
    return _Version((counter, newest_account), limits_version or 0)


def _blocks() -> dict[str, Block]:
    """By account. A closure or suspension is the reason given, if there is a kill switch too."""
    blocks = {each.symbol: Block(each.firm_id, "kill_switch") for each in stops(KillSwitch.objects.all())}
    barred = TradingAccount.objects.exclude(closed_at=None, permit__suspended_at=None).order_by()
    for symbol, firm_id, permit, closed_at in barred.values_list(
        "symbol", "permit__firm", "permit__number", "closed_at"
    ):
        why = f"Account {symbol} is closed." if closed_at else f"Trading permit {permit} is suspended."
        blocks[symbol] = Block(firm_id, "exchange", why)
    return blocks


def _limits(*, after: int) -> dict[str, Limits]:
    rows = OrderLimits.objects.filter(version__gt=after).values_list(
        "account__symbol", "max_qty", "max_cents"
    )
    return {symbol: (qty, cents and cents * UNITS_PER_CENT) for symbol, qty, cents in rows}


def _act(accounts: list[str], why: str) -> messages.Intervention:
    """The exchange's act. Each shard gives it the same id, so that the firm gets one message for them all."""
    every_shard = tuple(shards.numbers())
    return messages.Intervention(
        SYSTEM.name,
        None,
        wording.shortened(why, limits.MAX_REASON_LENGTH),
        id=hashlib.sha256(" ".join(accounts).encode()).hexdigest()[:16],
        shards=every_shard if len(every_shard) > 1 else (),
    )


def _entries(command: dict[str, Any], accounts: list[str], **origin: Any) -> Iterator[messages.Entry]:
    size = engine.limits.MAX_ACCOUNTS_PER_COMMAND
    for start in range(0, len(accounts), size):
        yield messages.entry(command | {"accounts": accounts[start : start + size]}, **origin)
