"""Queries on lists of symbols and ids, which may be longer than a database takes at once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from accounts.models import TradingAccount

T = TypeVar("T")
BATCH_SIZE = 5_000


def batches(values: Iterable[T]) -> Iterator[list[T]]:
    listed = list(values)
    for start in range(0, len(listed), BATCH_SIZE):
        yield listed[start : start + BATCH_SIZE]


class Account(NamedTuple):
    """What requests need to know of a trading account."""

    id: int
    firm_id: int
    firm_name: str
    closed: bool


def accounts_by_symbol(symbols: Iterable[str]) -> dict[str, Account]:
    """Looks up trading accounts, leaving out symbols that the exchange does not have."""
    rows = TradingAccount.objects.order_by().values_list(
        "symbol", "pk", "permit__firm", "permit__firm__name", "closed_at"
    )
    return {
        symbol: Account(pk, firm_id, firm_name, closed_at is not None)
        for batch in batches(symbols)
        for symbol, pk, firm_id, firm_name, closed_at in rows.filter(symbol__in=batch)
    }
