"""Firms, permits and accounts from a spreadsheet. Nothing is ever removed, or moved to another owner."""

from accounts.loaders.firms import FIRMS
from accounts.loaders.trading_accounts import ACCOUNTS
from core import reference_lock

__all__ = ["ACCOUNTS", "FIRMS"]

reference_lock.guard(*FIRMS.uses, *ACCOUNTS.uses)
