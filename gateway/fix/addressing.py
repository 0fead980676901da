"""The header fields that say whom, within or behind each end, a message is from and for."""

from gateway.fix.framing import Message

MAX_NAME_CHARACTERS = 64
# SubID and LocationID of sender and target; CompID, SubID and LocationID of OnBehalfOf and DeliverTo.
_FROM_AND_TO = {"50": "57", "142": "143", "115": "128", "116": "129", "144": "145"}
_OPPOSITE = _FROM_AND_TO | {to: source for source, to in _FROM_AND_TO.items()}


def reply_address(message: Message) -> str:
    """The header fields that take an answer back to whoever sent the message."""
    if _OPPOSITE.keys().isdisjoint(message):
        return ""
    return "".join(
        f"{opposite}={message[tag]}\x01"
        for tag, opposite in _OPPOSITE.items()
        if 0 < len(message.get(tag, "")) <= MAX_NAME_CHARACTERS and "\x01" not in message[tag]
    )


def address_of(message: Message) -> str:
    """The message's own fields, to send it again."""
    return "".join(f"{tag}={message[tag]}\x01" for tag in _OPPOSITE if tag in message)
