"""Securities from a spreadsheet or a symbol directory."""

from market.services.loaders.securities import SECURITIES

__all__ = ["SECURITIES"]
