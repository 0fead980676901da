"""Addresses that open a form filled in, such as /requests/enable/?accounts=AAAA,BBBB&group=7&action=N.

A long list of symbols would not fit in an address, so it goes as `packed`: the gaps between the accounts'
ids, compressed. That takes about a character an account, and far less for accounts opened together.

Anyone can write such an address. It only fills in accounts that the firm can already see, and says the same
of another firm's account as of one that does not exist.
"""

import re
import struct
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, pairwise
from urllib.parse import urlencode

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import QueryDict
from django.urls import reverse
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode

from accounts.actors import Actor
from accounts.models import TradingAccount
from core.errors import NotFound
from mtp import selectors, validation
from mtp.changes import GroupState
from mtp.forms.entries import Entry
from mtp.models import MAX_ID, Action, DefaultAction, Membership, in_force
from mtp.schedule.batched_queries import accounts_by_symbol, batches

# Of the symbols that an address spells out. Some programs cut an address at 2,000 characters.
MAX_SPELLED_LENGTH = 1_000
# More than a request may list, so that the form itself can say so.
MAX_LINKED = 4 * validation.MAX_ACCOUNTS
ID_BYTES = 8
NOT_OWN_GROUP = "That is not one of the firm's groups, or it is scheduled to stop being one."
BROKEN = "This address is incomplete. Follow the link again, or start from an empty form."


def enable_address(accounts: Iterable[str], group_id: int | None = None, default_action: str = "") -> str:
    """The enable form with these accounts as a new group, or added to the members of an existing one."""
    query = _naming(accounts) | {"group": group_id, "action": default_action}
    return _address("mtp:enable", query)


def disable_address(accounts: Iterable[str] = (), group_id: int | None = None) -> str:
    """The disable form with these accounts, and the firm's own accounts in that group."""
    return _address("mtp:disable", {**_naming(accounts), "group": group_id})


def _address(name: str, query: dict[str, object]) -> str:
    given = urlencode({key: value for key, value in query.items() if value}, safe=",")
    return f"{reverse(name)}?{given}" if given else reverse(name)


def _naming(accounts: Iterable[str]) -> dict[str, object]:
    symbols = sorted(set(accounts))
    if len(spelled := ",".join(symbols)) <= MAX_SPELLED_LENGTH:
        return {"accounts": spelled}
    ids = sorted(account.id for account in accounts_by_symbol(symbols).values())
    gaps = struct.pack(f">{len(ids)}Q", *(later - earlier for earlier, later in pairwise([0, *ids])))
    # Like bytes of all the gaps side by side, so that the zeros compress to nothing.
    planes = b"".join(gaps[start::ID_BYTES] for start in range(ID_BYTES))
    return {"packed": urlsafe_base64_encode(zlib.compress(planes, 9))}


def _unpacked(text: str) -> set[int]:
    if not text:
        return set()
    reader = zlib.decompressobj()
    try:
        planes = reader.decompress(urlsafe_base64_decode(text), MAX_LINKED * ID_BYTES + 1)
    except (ValueError, zlib.error):
        raise NotFound(BROKEN) from None
    count, rest = divmod(len(planes), ID_BYTES)
    if rest or not reader.eof:
        raise NotFound(BROKEN)
    return set(accumulate(int.from_bytes(planes[start::count]) for start in range(count)))


@dataclass(frozen=True)
class Filled:
    """What an address puts in a form."""

    entry: Entry
    # How many of the accounts that it names are not in the entry.
    left_out: int


def enable_entry(actor: Actor, query: QueryDict) -> Filled:
    """Takes the firm's own accounts, and those that share a group with them."""
    beside_own = Exists(_own_members(actor).filter(group=OuterRef("group")))
    shared = Membership.objects.filter(in_force(selectors.EVENTUALLY), beside_own, account=OuterRef("pk"))
    visible = Q(permit__firm=actor.firm) | Exists(shared)
    symbols, left_out = _named(query, TradingAccount.objects.filter(visible, closed_at=None))
    entry = Entry.of(own_group(actor, query.get("group", ""))) if "group" in query else Entry()
    entry.own = sorted({*entry.own, *symbols})
    if (action := query.get("action", "").upper()) in Action.values:
        entry.default_action = action
    return Filled(entry, left_out)


def disable_entry(actor: Actor, query: QueryDict, today: date) -> Filled:
    """Takes only the firm's own accounts. Of a group, it takes today's members and those due to join."""
    own = TradingAccount.objects.filter(permit__firm=actor.firm)
    symbols, left_out = _named(query, own)
    if "group" in query:
        members = Membership.objects.filter(
            group=_number(query.get("group", "")), until_day__gt=today, account__permit__firm=actor.firm
        )
        if not (in_group := set(members.values_list("account__symbol", flat=True))):
            raise NotFound(NOT_OWN_GROUP)
        symbols |= in_group
    return Filled(Entry(own=sorted(symbols)), left_out)


def own_group(actor: Actor, typed: str) -> GroupState:
    """The firm's group of that number, as it will stand once all that is scheduled has happened."""
    return _own_group(actor, _number(typed))


def group_named(actor: Actor, typed: str) -> GroupState:
    """The same, by its number or else by one of the firm's accounts in it."""
    with suppress(NotFound):
        return own_group(actor, typed)
    if validation.SYMBOL.fullmatch(symbol := validation.symbol(typed)):
        for group_id in _own_members(actor).filter(account__symbol=symbol).values_list("group", flat=True):
            return _own_group(actor, group_id)
    raise NotFound(NOT_OWN_GROUP)


def _own_members(actor: Actor) -> QuerySet[Membership]:
    return Membership.objects.filter(in_force(selectors.EVENTUALLY), account__permit__firm=actor.firm)


def _own_group(actor: Actor, group_id: int) -> GroupState:
    if not _own_members(actor).filter(group=group_id).exists():
        raise NotFound(NOT_OWN_GROUP)
    rows = DefaultAction.objects.filter(in_force(selectors.EVENTUALLY), group=group_id)
    return selectors.with_accounts(rows, selectors.EVENTUALLY)[0]


def _number(typed: str) -> int:
    found = re.fullmatch(r"(?:group *)?([0-9]{1,18})", typed.strip().lower())
    if not found:
        raise NotFound(NOT_OWN_GROUP)
    return int(found[1])


def _named(query: QueryDict, allowed: QuerySet[TradingAccount]) -> tuple[set[str], int]:
    """The symbols of the allowed accounts that the address names, and how many others it names."""
    typed = {
        validation.symbol(each) for each in validation.split_symbols(",".join(query.getlist("accounts")))
    }
    ids = _unpacked(query.get("packed", ""))
    wanted = {
        "symbol__in": filter(validation.SYMBOL.fullmatch, typed),
        "pk__in": (pk for pk in ids if pk <= MAX_ID),
    }
    found = [
        symbol
        for lookup, values in wanted.items()
        for batch in batches(values)
        for symbol in allowed.filter(**{lookup: batch}).values_list("symbol", flat=True)
    ]
    return set(found), len(typed) + len(ids) - len(found)
