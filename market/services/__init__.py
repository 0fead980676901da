"""Every write to the market: orders, the exchange's controls, securities and pushes."""

from market.services.demo_clock import demo_clock_moved, move_demo_clock
from market.services.securities import end_trading, save_security

__all__ = ["demo_clock_moved", "end_trading", "move_demo_clock", "save_security"]
