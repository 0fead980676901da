"""Gives the demo's Alpha many accounts and a long record of trading. It runs through `Cluster.python`."""

import random
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db import connection, transaction
from django.test import Client

from accounts import notices
from accounts.actors import Actor, capacities
from accounts.models import Firm, User
from benchmarks import seeds
from core import audit, calendar, clock
from core.bulk import Insert
from market.models import Execution, Order, PreventedMatch, Trade
from mtp import selectors, services
from surveillance import ledger

FIRST_DAY, LAST_DAY = date(2013, 12, 2), date(2014, 2, 19)
SYMBOLS = ["ACME", "BOLT", "LAKE", "PRAI", "XYZ"]
PRICE = 1_000_000
GROUP_SIZE = 5
ACCOUNTS_PER_REQUEST = 50
EXECUTIONS_PER_AUDIT_ROW = 10
# One trade in so many is between two of the firm's accounts, and as many matches are prevented.
TRADES_PER_SELF_TRADE = 10
SIGNED: dict[str, Any] = {"signer_name": "Alpha Principal", "signer_title": "Principal", "acknowledged": True}


def _actor(username: str) -> Actor:
    return capacities(User.objects.get(username=username))[0]


def _enable(alpha: Actor, groups: list[list[str]]) -> int:
    listed = [{"accounts": accounts, "default_action": "N"} for accounts in groups]
    request = services.file_enable(alpha, groups=listed, **SIGNED)
    services.approve(_actor("ops"), request.pk)
    return request.pk


def _runs(items: list[str], size: int) -> list[list[str]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


class _Day:
    """One day's rows, as the projector would have written them."""

    def __init__(self, firm: Firm, numbers: Iterator[int]) -> None:
        self.firm, self.numbers = firm, numbers
        self.orders: list[Order] = []
        self.trades: list[Trade] = []
        self.prevented: list[PreventedMatch] = []
        self.executions: list[Execution] = []

    def order(self, firm: Firm, account: str, side: str, at: datetime, symbol: str) -> Order:
        number = next(self.numbers)
        terms = {"account": account, "symbol": symbol, "side": side, "qty": 100}
        order = Order(id=f"{number:016}", seq=number, client_order_id=f"c{number}", terms=terms, **terms)
        order.firm, order.at, order.price = firm, at, PRICE
        order.filled, order.leaves, order.status = 100, 0, Order.Status.FILLED
        self.orders.append(order)
        return order

    def trade(self, buy: Order, sell: Order) -> None:
        match = {"at": buy.at, "symbol": buy.symbol, "price": PRICE, "qty": 100}
        self.trades.append(Trade(buy=buy, sell=sell, incoming_side="buy", **match))
        self.executions += [
            Execution(firm=self.firm, order=order, account=order.account, side=order.side, **match)
            for order in (buy, sell)
            if order.firm == self.firm
        ]
        if buy.firm == sell.firm:
            self.prevented.append(PreventedMatch(incoming=buy, resting=sell, group="1", action="N", **match))

    @transaction.atomic
    def save(self) -> None:
        for rows in (self.orders, self.trades, self.prevented, self.executions):
            Insert(type(rows[0]), rows).run()


def _trade(firm: Firm, accounts: list[str], executions: int) -> None:
    chance, numbers = random.Random(1), iter(range(4 * executions))
    delta = Firm.objects.get(name="Delta")
    span = (FIRST_DAY + timedelta(days=n) for n in range((LAST_DAY - FIRST_DAY).days + 1))
    days = list(filter(calendar.is_trading_day, span))
    per_day = -(-executions // len(days))
    for day in days:
        rows, opens = _Day(firm, numbers), calendar.at(day, time(8, 30))
        others = {symbol: rows.order(delta, "DDDD", "sell", opens, symbol) for symbol in SYMBOLS}
        while len(rows.executions) < per_day:
            at, symbol = opens + timedelta(hours=3) * len(rows.executions) / per_day, chance.choice(SYMBOLS)
            place = chance.randrange(len(accounts))
            buy, sell = rows.order(firm, accounts[place], "buy", at, symbol), others[symbol]
            if len(rows.trades) % TRADES_PER_SELF_TRADE == 0:
                # An account meets those near it, as a desk's accounts would.
                sell = rows.order(firm, accounts[place - chance.randrange(1, 4)], "sell", at, symbol)
            rows.trade(buy, sell)
        rows.save()


def seed(accounts: int, executions: int) -> dict[str, Any]:
    """Returns a session for each role, and the ids of records to open.

    A fifth of the accounts are in one group, three fifths in groups of five, and the rest in none.
    """
    seeds.demo(accounts)
    alpha = _actor("alpha")
    firm, symbols = alpha.require_firm(), [f"A{n}" for n in range(accounts)]
    for some in _runs(symbols[: accounts * 3 // 5], ACCOUNTS_PER_REQUEST):
        request = _enable(alpha, _runs(some, GROUP_SIZE))
    large_request = _enable(alpha, [symbols[accounts * 3 // 5 : accounts * 4 // 5]])
    clock.set_demo_time(calendar.at(LAST_DAY, time(13)))
    _trade(firm, symbols, executions)
    ledger.catch_up()
    with transaction.atomic():
        change = audit.Change("account.changed", "A1", firm_ids=[firm.pk])
        audit.record_all(alpha, [change] * (executions // EXECUTIONS_PER_AUDIT_ROW))
        for symbol in symbols:
            notices.tell([firm.pk], subject=f"{symbol} was opened", body="It can trade.", but_not=alpha.user)
    # What PostgreSQL does by itself in a running venue. SQLite gathers no statistics there.
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")

    sessions = {}
    for name in ("alpha", "ops"):
        browser = Client()
        browser.force_login(User.objects.get(username=name))
        sessions[name] = browser.cookies["sessionid"].value
    groups = selectors.group_ids_of(["A1", symbols[accounts * 3 // 5]], LAST_DAY)
    ids = {"firm": firm.pk, "request": request, "large_request": large_request, "order": f"{1000:016}"}
    ids |= {"group": groups.pop("A1"), "large_group": groups.popitem()[1]}
    ids["matched"] = PreventedMatch.objects.earliest("pk").incoming_id
    return {"sessions": sessions, "ids": ids}
