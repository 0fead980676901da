"""What holds an account back: a block, and limits on the size of its orders. Both outlast the day."""

from typing import Final, final

from mypy_extensions import i64

from engine.values.enums import CancelReason

NO_LIMIT: Final = 0


@final
class Controls:
    """One account's block and order limits. They are kept together so that an order needs one look-up."""

    def __init__(self, blocked: CancelReason | None, max_qty: i64, max_value: i64) -> None:
        self.blocked = blocked
        self.max_qty = max_qty
        self.max_value = max_value  # in units of $0.00001

    def has_limits(self) -> bool:
        return self.max_qty != NO_LIMIT or self.max_value != NO_LIMIT
