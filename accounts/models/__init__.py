"""Firms with their permits and trading accounts, and users with their roles, sign-ins and tokens."""

from accounts.models.firms import (
    ACCOUNT_SYMBOL,
    MAX_PHONE_LENGTH,
    PERMIT_NUMBER,
    PHONE,
    AccountRequest,
    Firm,
    OrderLimits,
    Permit,
    SublevelNote,
    TradingAccount,
)
from accounts.models.notices import Notice, ReadMark
from accounts.models.users import (
    AccessChange,
    Appointment,
    FirmDraft,
    FirmRole,
    Invitation,
    Scope,
    SignIn,
    StaffRole,
    Token,
    User,
)

__all__ = [
    "ACCOUNT_SYMBOL",
    "MAX_PHONE_LENGTH",
    "PERMIT_NUMBER",
    "PHONE",
    "AccessChange",
    "AccountRequest",
    "Appointment",
    "Firm",
    "FirmDraft",
    "FirmRole",
    "Invitation",
    "Notice",
    "OrderLimits",
    "Permit",
    "ReadMark",
    "Scope",
    "SignIn",
    "StaffRole",
    "SublevelNote",
    "Token",
    "TradingAccount",
    "User",
]
