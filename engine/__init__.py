"""The matching engine: a pure function from commands to events.

    events = Engine().apply(decode(line))

Only the names below are public. The protocol is described in docs/engine-protocol.md.
"""

from engine.commands import Command
from engine.compiling import left_interpreted as _left_interpreted
from engine.events import Event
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
    "decode",
    "encode",
    "format_price",
    "limits",
    "parse_price",
]
