"""The journal: every command and its events, from which the books can be rebuilt."""

from market.journal.decoded import DecodedBatch
from market.journal.rows import (
    ACCOUNT_OPS,
    CARRIED_OVER_OPS,
    JournalError,
    LostLeadership,
    append,
    batches_after,
    batches_naming,
    begin_term,
    checked,
    current_term,
    damage,
    entries_of,
    fault,
    json_array,
    keys_since,
    last_number,
    lasting_batches_after,
)

__all__ = [
    "ACCOUNT_OPS",
    "CARRIED_OVER_OPS",
    "DecodedBatch",
    "JournalError",
    "LostLeadership",
    "append",
    "batches_after",
    "batches_naming",
    "begin_term",
    "checked",
    "current_term",
    "damage",
    "entries_of",
    "fault",
    "json_array",
    "keys_since",
    "last_number",
    "lasting_batches_after",
]
