"""Reads the account that a FIX request names, in plain SQL since every order waits for it."""

from accounts.models import Permit, TradingAccount
from core import sql

_ACCOUNT = (
    "SELECT account.id, account.chx_only_default, account.closed_at, permit.id, permit.firm_id, "
    "permit.number, permit.suspended_at FROM accounts_tradingaccount account "
    "JOIN accounts_permit permit ON permit.id = account.permit_id WHERE account.symbol = %s"
)


def read(symbol: str) -> TradingAccount:
    """The account with its permit, for making entries. It lacks its description, so must not be saved."""
    for pk, chx_only_default, closed_at, *permit in sql.rows(_ACCOUNT, [symbol]):
        return TradingAccount(
            pk, permit=Permit(*permit), symbol=symbol, chx_only_default=chx_only_default, closed_at=closed_at
        )
    raise TradingAccount.DoesNotExist(symbol)
