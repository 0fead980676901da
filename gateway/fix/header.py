"""What a message's header alone says to its session: a fault, or a reset of the sequence numbers."""

from gateway.fix import tags
from gateway.fix.dictionary import Fault, Reason
from gateway.fix.framing import Message, read_timestamp, timestamp

CLOCK_TOLERANCE_SECONDS = 120


def grave_fault(message: Message, ours: str, theirs: str, now: float) -> Fault | None:
    """A fault that ends the session. A field that is absent or misshapen earns only a Reject, later."""
    for tag, expected in ((tags.SENDER_COMP_ID, theirs), (tags.TARGET_COMP_ID, ours)):
        if (message.get(tag) or expected) != expected:
            return Fault(Reason.COMP_ID, tag, f"CompID problem: tag {tag} must be {expected}.")
    sent = read_timestamp(message.get(tags.SENDING_TIME, ""))
    if sent is None:
        return None
    if abs(sent - now) > CLOCK_TOLERANCE_SECONDS:
        text = f"SendingTime accuracy problem: it is now {timestamp(now)} UTC."
        return Fault(Reason.SENDING_TIME, tags.SENDING_TIME, text)
    if (
        message.get(tags.POSS_DUP) == "Y"
        and (read_timestamp(message.get(tags.ORIG_SENDING_TIME, "")) or 0) > sent
    ):
        return Fault(
            Reason.SENDING_TIME, tags.ORIG_SENDING_TIME, "OrigSendingTime is later than SendingTime."
        )
    return None


def asks_for_reset(logon: Message) -> bool:
    return logon.get(tags.RESET_SEQ_NUM) == "Y"


def restarts_numbers(message: Message) -> bool:
    return (
        message[tags.MSG_TYPE] == tags.LOGON
        and asks_for_reset(message)
        and message.get(tags.MSG_SEQ_NUM, "").lstrip("0") == "1"
        and message.get(tags.POSS_DUP) != "Y"
    )


def lacks_original_time(message: Message) -> Fault | None:
    if message.get(tags.POSS_DUP) != "Y" or tags.ORIG_SENDING_TIME in message:
        return None
    if message[tags.MSG_TYPE] == tags.SEQUENCE_RESET:  # a gap fill had no first sending
        return None
    return Fault(Reason.MISSING, tags.ORIG_SENDING_TIME, "PossDupFlag needs OrigSendingTime.")
