"""Securities from a spreadsheet."""

import re
from typing import Any

from core import limits, outbox, reference_lock
from core.tables.loading import Loader, Plan
from core.tables.table import Column, Row, quoted
from market.models import Security
from market.services import push

SYMBOL = Column(
    "Symbol",
    f"1 to {limits.MAX_SYMBOL_LENGTH} letters, digits or full stops.",
    also=("Ticker",),
    is_code=True,
)
NAME = Column("Name", f"Up to {limits.MAX_TITLE_LENGTH} characters.", also=("Security", "Security name"))
ROUND_LOT = Column(
    "Round lot", "Shares. If empty: 100, or as it is.", required=False, also=("Round lot size", "Lot size")
)
LISTED = Column(
    "Listed",
    "Yes if this is its primary market. If empty: no, or as it is.",
    required=False,
    also=("Listed here",),
)
ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)


def _options(plan: Plan, row: Row) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if lot := row.values[ROUND_LOT.title]:
        # 100.0 is how a program writes 100. 1.000 could be one or a thousand, and is refused.
        row.values[ROUND_LOT.title] = re.sub(r"[.,]00?$", "", lot)
        options["round_lot"] = plan.value(row, ROUND_LOT, Security, "round_lot")
    if listed := row.values[LISTED.title]:
        options["listed"] = ANSWERS.get(listed.lower())
        if options["listed"] is None:
            plan.table.fault(row, LISTED, f"{quoted(listed)} is not yes or no.")
    return options


def _plan(plan: Plan) -> None:
    stored = {security.symbol: security for security in Security.objects.all()}
    for row in plan.rows():
        symbol = plan.value(row, SYMBOL, Security, "symbol")
        values = {"symbol": symbol, "name": plan.value(row, NAME, Security, "name"), **_options(plan, row)}
        if None not in values.values() and plan.is_first(row, SYMBOL, symbol):
            plan.put(row, stored.get(symbol) or Security(), **values)


SECURITIES = Loader(
    [SYMBOL, NAME, ROUND_LOT, LISTED],
    _plan,
    {Security: ["symbol", "name", "round_lot", "listed"]},
    lambda: outbox.put(push.SECURITIES_CHANGED),
)
reference_lock.guard(*SECURITIES.uses)
