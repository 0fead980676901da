"""The matching engine: a pure function from commands to events.

    events = Engine().apply(decode(line))

Only the names below are public. The protocol is described in docs/engine-protocol.md.

Where things are. A part imports only from those beneath it.

    machine.py     `Engine`, which hands each command to its rule: start here
    handlers/      commands from the exchange, the market data feed and the routing broker; time
    snapshot/      `save` and `restore`
    queries.py     depth, status and summaries
    snap_cycle/    the SNAP auction's stages three to five, and an account of all five
    orders/        new orders, cancels, replaces and crosses
    snap_orders/   the SNAP auction's stages one and two, and its book
    matching/      the matching loop, MTP, price protection, sliding, routing and halts
    wire/          JSON lines, read into commands and written from events
    commands.py    what goes in
    state/         all that is remembered: the venue, securities, books, orders and groups
    events.py      what comes out
    values/        enums, prices, signed prices, times of day and revisions of the rules
"""

from engine.commands import Command
from engine.compiling import left_interpreted as _left_interpreted
from engine.events import Event, Rejected
from engine.machine import Engine
from engine.values import limits
from engine.values.prices import format_price, parse_price
from engine.values.revisions import FIRST_REVISION, REVISION
from engine.wire.codec import decode, encode

# A built package is compiled, if there was a C compiler. A checkout never is.
COMPILED = not _left_interpreted()

__all__ = [
    "COMPILED",
    "FIRST_REVISION",
    "REVISION",
    "Command",
    "Engine",
    "Event",
    "Rejected",
    "decode",
    "encode",
    "format_price",
    "limits",
    "parse_price",
]
