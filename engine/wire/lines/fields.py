"""What every line has, and the types that lines share."""

from typing import Annotated, TypeVar

import msgspec
from msgspec import UNSET, Meta, UnsetType

from engine import commands
from engine.values.limits import MAX_ID_LENGTH, MAX_NAME_LENGTH

Id = Annotated[str, Meta(min_length=1, max_length=MAX_ID_LENGTH)]
Name = Annotated[str, Meta(min_length=1, max_length=MAX_NAME_LENGTH)]
Value = TypeVar("Value")


class Line(
    msgspec.Struct, tag_field="op", kw_only=True, forbid_unknown_fields=True, omit_defaults=True, gc=False
):
    """One line of the protocol, as JSON gives it. Its `op` chooses the subclass."""

    at: str | UnsetType = UNSET  # keyword-only, so the last of every line's fields

    def command(self, at: int) -> commands.Command:
        """The line as a command. Raises ValueError or RuleError, with a text for the sender, if it is bad."""
        raise NotImplementedError("The busy lines are read by wire/order_commands.py.")


class Identified(msgspec.Struct):
    """Any line that has a valid id, whatever else is wrong with it."""

    id: Id


def given(value: Value | UnsetType) -> Value | None:
    return None if value is UNSET else value
