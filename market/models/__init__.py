"""Securities, kill switches, the journal, and the projections that are made from it.

Prices are whole numbers of $0.00001, as in the engine: SQLite would keep a decimal as a float.
"""

from market.models.controls import ControlsVersion, KillSwitch, stops
from market.models.journal import Batch, Cursor, EngineAlert, Shard, Snapshot
from market.models.projections import (
    HOME_VENUE,
    SNAP_ROLES,
    Auction,
    AwayTrade,
    DayTotal,
    ErrorPosition,
    Execution,
    Match,
    Order,
    PreventedMatch,
    Route,
    Trade,
)
from market.models.securities import (
    MAX_ROUND_LOT,
    SECURITY_SYMBOL,
    DirectoryEdition,
    Relisting,
    Security,
    Switch,
    check_last_day,
    current_trading_day,
)

__all__ = [
    "HOME_VENUE",
    "MAX_ROUND_LOT",
    "SECURITY_SYMBOL",
    "SNAP_ROLES",
    "Auction",
    "AwayTrade",
    "Batch",
    "ControlsVersion",
    "Cursor",
    "DayTotal",
    "DirectoryEdition",
    "EngineAlert",
    "ErrorPosition",
    "Execution",
    "KillSwitch",
    "Match",
    "Order",
    "PreventedMatch",
    "Relisting",
    "Route",
    "Security",
    "Shard",
    "Snapshot",
    "Switch",
    "Trade",
    "check_last_day",
    "current_trading_day",
    "stops",
]
