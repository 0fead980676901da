"""What passes through Redis between the engine host and its clients. None of it need survive."""

from datetime import datetime
from typing import Any

import msgspec

# No deadline lies further than this from the sender's last look at the journal,
# so the host need remember a key for little longer.
MAX_DEADLINE_SECONDS = 30


class Intervention(msgspec.Struct, frozen=True, omit_defaults=True):
    """Who at the exchange gave a command, and why. The audit trail takes it from the journal."""

    name: str
    user_id: int | None
    why: str
    firm_id: None = None
    # The commands of one act share an id, so that a firm gets one message for them all.
    id: str = ""
    # Every shard that the act goes to, if there are several.
    shards: tuple[int, ...] = ()


class AwayExecution(msgspec.Struct, frozen=True):
    """How the routing broker named an execution, for the record in case it pairs with no order."""

    route: str
    execution: str
    venue: str


class Entry(msgspec.Struct, omit_defaults=True, gc=False):
    """One command. The journal stores these, so a field may be added but never changed."""

    command: msgspec.Raw
    # Of the entries with one key, only the first that the engine accepts is applied.
    key: str = ""
    client_order_id: str = ""
    user: str = ""
    # The order's `chx_only` flag is its account's default, and not part of what the firm sent.
    chx_only_by_default: bool = False
    intervention: Intervention | None = None
    # The FIX connection that it came by. Its key is then used up even if the engine rejects it.
    connection: int = 0
    # For a cancel or replace by FIX, `client_order_id` is the request's own, and this is the order's.
    amends: str = ""
    away: AwayExecution | None = None
    # For reports by FIX: the header fields that address them, and the symbol and suffix if sent apart.
    reply_address: str = ""
    symbol_parts: tuple[str, str] | None = None
    # A MaxFloor that covered the whole order, so that the engine has none. A replace may not outgrow it.
    max_floor: int = 0

    @property
    def op(self) -> str:
        """The kind of its command, or nothing if that is malformed, for the engine to reject."""
        try:
            return _decode_op(self.command).op
        except msgspec.ValidationError:
            return ""

    def decoded_command(self) -> dict[str, Any]:
        return msgspec.json.decode(self.command)


class _Op(msgspec.Struct, gc=False):
    op: str


_decode_op = msgspec.json.Decoder(_Op).decode


def fix_key(connection_id: int, day: str, client_id: str) -> str:
    """What a host knows a FIX request by. A ClOrdID is unique only on its connection and day."""
    return f"fix{connection_id}:{day}:{client_id}"


class Query(msgspec.Struct, frozen=True):
    """A read, answered from committed state and not journaled."""

    view: str
    symbol: str = ""
    levels: int = 0
    orders: int = 0
    shard: int = 1  # for a view that names no symbol


class Envelope(msgspec.Struct, omit_defaults=True, gc=False):
    """One message to a host: entries to apply before the deadline, and queries to answer."""

    id: str
    deadline: float
    entries: list[Entry] = []
    queries: list[Query] = []
    quiet: bool = False  # its sender reads the journal, and wants no reply
    wants_events: bool = False


class Rejection(msgspec.Struct):
    reason: str
    text: str


class Reply(msgspec.Struct, omit_defaults=True, gc=False):
    """A host's answer to an envelope."""

    # Of the first entry that was applied, if any was.
    batch_number: int = 0
    first_seq: int = 0
    expired: bool = False
    # By the entry's place in its envelope.
    rejections: dict[int, Rejection] = {}
    answers: list[Any] = []
    # If they were wanted and an entry was applied: its row's exchange time, and a JSON array of the events.
    at: datetime | None = None
    events: msgspec.Raw = msgspec.Raw()


def entry(command: dict[str, Any], **origin: Any) -> Entry:
    """An entry for a command of the engine's protocol. `origin` sets its other fields."""
    # `op` goes first, for those who read an exported journal.
    return Entry(msgspec.Raw(msgspec.json.encode({"op": None} | command)), **origin)
