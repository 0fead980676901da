"""The header fields that say whom, within or behind each end, a message is from and for."""

from gateway.fix import tags
from gateway.fix.framing import Message, field

MAX_NAME_CHARACTERS = 64
_FROM_AND_TO = {
    tags.SENDER_SUB_ID: tags.TARGET_SUB_ID,
    tags.SENDER_LOCATION_ID: tags.TARGET_LOCATION_ID,
    tags.ON_BEHALF_OF_COMP_ID: tags.DELIVER_TO_COMP_ID,
    tags.ON_BEHALF_OF_SUB_ID: tags.DELIVER_TO_SUB_ID,
    tags.ON_BEHALF_OF_LOCATION_ID: tags.DELIVER_TO_LOCATION_ID,
}
_OPPOSITE = _FROM_AND_TO | {to: source for source, to in _FROM_AND_TO.items()}


def reply_address(message: Message) -> str:
    """The header fields that take an answer back to whoever sent the message."""
    if _OPPOSITE.keys().isdisjoint(message):
        return ""
    return "".join(
        field(opposite, message[tag])
        for tag, opposite in _OPPOSITE.items()
        if 0 < len(message.get(tag, "")) <= MAX_NAME_CHARACTERS and "\x01" not in message[tag]
    )


def address_of(message: Message) -> str:
    """The message's own fields, to send it again."""
    return "".join(field(tag, message[tag]) for tag in _OPPOSITE if tag in message)
