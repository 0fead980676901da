"""What an account's order limits may be, and how they are worded. The engine enforces them."""

from decimal import Decimal

from django.core.exceptions import ValidationError

from accounts.models import OrderLimits, TradingAccount
from core import limits, wording

CENT = Decimal("0.01")
QTY_RULE = f"Give a whole number of shares, from 1 to {limits.MAX_ORDER_QTY:,}."
VALUE_RULE = f"Give dollars and cents, from 0.01 to {limits.MAX_ORDER_VALUE:,}."


def checked(
    account: TradingAccount, *, max_order_qty: int | None, max_order_value: Decimal | str | None
) -> OrderLimits:
    """The limits as a row that is not yet saved. Raises ValidationError, by field."""
    errors, cents = {}, None
    if max_order_qty is not None and not 1 <= max_order_qty <= limits.MAX_ORDER_QTY:
        errors["max_order_qty"] = QTY_RULE
    if max_order_value is not None and not (cents := _cents(max_order_value)):
        errors["max_order_value"] = VALUE_RULE
    if errors:
        raise ValidationError(errors)
    return OrderLimits(account_id=account.pk, max_qty=max_order_qty, max_cents=cents)


def _cents(dollars: Decimal | str) -> int | None:
    """None unless it is a whole number of cents within the range."""
    try:
        value = Decimal(dollars)
        is_valid = CENT <= value <= limits.MAX_ORDER_VALUE and value == value.quantize(CENT)
    except ArithmeticError:
        return None
    return int(value.quantize(CENT).scaleb(2)) if is_valid else None


def in_words(*, max_order_qty: int | None, max_order_value: Decimal | str | None) -> str:
    """As in "1,000 shares and $50,000.00", or "no limit"."""
    parts = [wording.counted(max_order_qty, "share")] if max_order_qty else []
    parts += [f"${Decimal(max_order_value):,.2f}"] if max_order_value else []
    return wording.listed(parts) or "no limit"
