"""The groups of named accounts, for programs. Each lookup is one SQL statement."""

import json
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.db import connection

from accounts import selectors as accounts
from accounts.actors import Actor
from core import sql
from mtp import validation
from mtp.changes import Groups, GroupState

# A row for each group that holds any of the accounts, and one for those in none. It is one statement, so it
# sees an approval whole or not at all, with no lock. A group's members are read once, however many ask.
_OWN_GROUPS = """
WITH asked AS (
    SELECT own.group_id, {join}(a.symbol, ' ') AS symbols
    FROM accounts_tradingaccount a
    JOIN accounts_permit p ON p.id = a.permit_id
    LEFT JOIN mtp_membership own
        ON own.account_id = a.id AND own.from_day <= %(on)s AND own.until_day > %(on)s
    WHERE a.symbol IN ({symbols}) AND (%(is_staff)s OR p.firm_id = %(firm)s)
    GROUP BY own.group_id
)
SELECT asked.symbols, asked.group_id, d.action, r.request_id, s.id, (
    SELECT {join}(fellow.symbol, ' ')
    FROM mtp_membership m JOIN accounts_tradingaccount fellow ON fellow.id = m.account_id
    WHERE m.group_id = asked.group_id AND m.from_day <= %(on)s AND m.until_day > %(on)s
)
FROM asked
LEFT JOIN mtp_defaultaction d ON d.group_id = asked.group_id AND d.from_day <= %(on)s AND d.until_day > %(on)s
LEFT JOIN mtp_revision r ON r.id = (
    SELECT id FROM mtp_revision
    WHERE group_id = asked.group_id AND day <= %(on)s AND effect <> 'restated' ORDER BY id DESC LIMIT 1
)
LEFT JOIN mtp_signature s ON s.request_id = r.request_id AND s.firm_id = %(firm)s
"""
# For each database: how it joins texts, and how it reads a list from one parameter, which is JSON.
_DIALECTS = {
    "sqlite": {"join": "group_concat", "symbols": "SELECT value FROM json_each(%(symbols)s)"},
    "postgresql": {"join": "string_agg", "symbols": "SELECT json_array_elements_text(%(symbols)s::json)"},
}


class Lookup(NamedTuple):
    """The groups of many accounts on one day. Each symbol comes once, in the order asked."""

    symbols: list[str]
    # By symbol, with None for an account in no group. One that is unknown, or another firm's, is left out.
    found: dict[str, GroupState | None]
    # By group: the request that made it so, or None if the actor may not read that.
    request_ids: dict[int | None, int | None]

    @property
    def not_found(self) -> list[str]:
        return [symbol for symbol in self.symbols if symbol not in self.found]

    @property
    def groups(self) -> Groups:
        return list({group.id: group for group in self.found.values() if group}.values())


@cache
def _statement(vendor: str, is_for_one: bool) -> str:
    """One symbol goes as itself, so that PostgreSQL's plan expects one row."""
    return _OWN_GROUPS.format_map(_DIALECTS[vendor] | ({"symbols": "%(symbols)s"} if is_for_one else {}))


def groups_of_own_accounts(actor: Actor, typed: Iterable[str], on: date) -> Lookup:
    """The groups of the firm's accounts, in one query. Staff may ask about any account."""
    symbols = list(dict.fromkeys(map(validation.symbol, typed)))
    possible = [symbol for symbol in symbols if symbol.isprintable()]
    is_for_one = len(possible) == 1
    values: dict[str, Any] = {
        "symbols": possible[0] if is_for_one else json.dumps(possible),
        "on": on.isoformat(),
        "is_staff": actor.is_staff,
        "firm": actor.firm_id,
    }
    # A list is planned afresh each time, by its own size.
    with sql.cursor() if is_for_one else connection.cursor() as cursor:
        cursor.execute(_statement(connection.vendor, is_for_one), values)
        rows = cursor.fetchall()
    found: dict[str, GroupState | None] = {}
    request_ids = {}
    for asked, group_id, action, request_id, signature_id, members in rows:
        group = GroupState(group_id, action, frozenset(members.split())) if action else None
        found |= dict.fromkeys(asked.split(), group)
        request_ids[group_id] = request_id if actor.is_staff or signature_id else None
    return Lookup(symbols, {symbol: found[symbol] for symbol in symbols if symbol in found}, request_ids)


def lookup_of_own_account(actor: Actor, typed: str, on: date) -> Lookup:
    """`groups_of_own_accounts` for one account, which must be found."""
    lookup = groups_of_own_accounts(actor, [typed], on)
    if not lookup.found:
        raise accounts.no_such_account(actor, lookup.symbols[0])
    return lookup


def group_of_own_account(actor: Actor, typed: str, on: date) -> tuple[str, GroupState | None]:
    """The account's symbol and its group. Staff may ask about any account."""
    return lookup_of_own_account(actor, typed, on).found.popitem()
