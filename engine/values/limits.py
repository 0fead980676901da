"""The limits that the engine's callers need too, to check input. They are public as `engine.limits`."""

from typing import Final

MAX_QTY: Final = 25_000_000  # shares in one order
MAX_QUOTE_SIZE: Final = 999_999_999  # shares on one side of another market's quote
MAX_PRICE: Final = 999_999_999_000  # in units of $0.00001
MAX_PRICE_TEXT: Final = f"{MAX_PRICE // 100_000:,}.{MAX_PRICE // 1_000 % 100:02}"
MAX_ORDER_VALUE: Final = 10_000_000_000  # in dollars: the highest limit that an account's orders can be given
MAX_ACCOUNTS_PER_COMMAND: Final = 10_000  # of `block`, `unblock` and `order_limits`
MAX_ID_LENGTH: Final = 128
MAX_NAME_LENGTH: Final = 64  # of a symbol, account, group or market
MAX_FLAGS: Final = 16
MAX_SUBLEVEL_LENGTH: Final = 8
SUBLEVEL_PATTERN: Final = "[A-Za-z0-9]{1," + str(MAX_SUBLEVEL_LENGTH) + "}"

PAUSE_MINUTES: Final = 5  # a trading pause, under Limit Up-Limit Down

# The least size of a Start SNAP order, and of an auction-only order: so many shares and so many dollars,
# or else so many shares at any price.
START_SNAP_SIZE: Final = (2_500, 250_000, 20_000)
AUCTION_ONLY_SIZE: Final = (250, 25_000, 2_000)
