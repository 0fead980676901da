"""One FIX session, for either end. It outlives each link, and numbers messages even while there is none.

The caller gives it messages and the time, stores what `record` gathers, and only then writes out `output`.
"""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from gateway.fix import codes, tags
from gateway.fix.addressing import address_of, reply_address
from gateway.fix.dictionary import HEADER, TRAILER, Fault, Reason, fault_in
from gateway.fix.framing import VERSION, Message, field, fields, frame, is_number, text_field, timestamp
from gateway.fix.header import asks_for_reset, grave_fault, lacks_original_time, restarts_numbers

HEARTBEAT_SECONDS = range(1, 301)
# Multiples of the heartbeat interval: silence before a test request, and before giving up.
TEST_AFTER, DROP_AFTER = 1.2, 2.4
LOGOUT_SECONDS = 2
MIN_GAP_SECONDS = 10
MAX_QUEUED = 2000
# In `record`, in place of a sequence number.
RECEIVED, NOTE = 0, -1


class State(Enum):
    DISCONNECTED = "disconnected"
    LOGGING_ON = "logging on"  # our Logon is out
    ACTIVE = "active"
    LOGGING_OUT = "logging out"  # our Logout is out
    CLOSING = "closing"  # the link is to be closed once the output is written


class Resend(NamedTuple):
    """Stands in the output for stored messages, which the caller passes to `resent`."""

    first: int
    last: int


def body_of(message: Message) -> str:
    return "".join(
        field(tag, value) for tag, value in message.pairs if tag not in HEADER and tag not in TRAILER
    )


def _is_repeatable(message: Message) -> bool:
    return message[tags.MSG_TYPE] not in tags.ADMINISTRATIVE or message[tags.MSG_TYPE] == tags.REJECT


def _logon(interval: int) -> str:
    return fields({tags.ENCRYPT_METHOD: codes.NO_ENCRYPTION, tags.HEART_BT_INT: interval})


def _duplicate_of(first_sent: str, poss_resend: bool = False) -> str:
    """The header fields of a message that goes again under its own number."""
    again = codes.YES if poss_resend else None
    return fields({tags.POSS_DUP: codes.YES, tags.POSS_RESEND: again, tags.ORIG_SENDING_TIME: first_sent})


class Session:
    def __init__(self, ours: str, theirs: str, next_in: int = 1, next_out: int = 1) -> None:
        self.ours, self.theirs, self.next_in, self.next_out = ours, theirs, next_in, next_out
        self.state = State.DISCONNECTED
        self.ended_in_order = False  # both sides sent Logout
        self.record: list[tuple[int, bytes]] = []
        self.output: list[bytes | Resend] = []
        self.last_output = 0  # the number of the last message that went to the output
        self._interval = 30
        self._heard_at = self._spoke_at = self._waiting_since = 0.0
        self._tested = False
        # Messages beyond a gap. None marks one that was acted on early, and only has to be counted.
        self._queued: dict[int, Message | None] = {}
        self._gap_ends = 0
        self._logon_address = ""  # for session messages that answer nothing
        # These follow a reset that the other end did not ask for. It may confirm with a Logon of its own, or
        # keep its numbers and resend from 1.
        self._reset_unanswered = False
        self._kept_number = 0  # its Logon's
        self._old_next_in = 0  # the number that was expected before

    def send(self, kind: str, body: str, now: float, header: str = "") -> None:
        """Gives a message the next number and records it. It goes to the output only if there is a link."""
        if kind in tags.ADMINISTRATIVE:
            header = header or self._logon_address
        message = self._frame(kind, self.next_out, header, body, now)
        self.record.append((self.next_out, message))
        self.next_out += 1
        if self.state not in (State.DISCONNECTED, State.CLOSING):
            self.output.append(message)
            self._spoke_at, self.last_output = now, self.next_out - 1

    def answer(self, request: Message, kind: str, body: str, now: float) -> None:
        """Sends a message to whoever, behind the other end, sent `request`."""
        self.send(kind, body, now, reply_address(request))

    def _frame(self, kind: str, number: int, header: str, body: str, now: float) -> bytes:
        standard = {
            tags.MSG_TYPE: kind,
            tags.SENDER_COMP_ID: self.ours,
            tags.TARGET_COMP_ID: self.theirs,
            tags.MSG_SEQ_NUM: number,
            tags.SENDING_TIME: timestamp(now),
        }
        return frame(fields(standard) + header + body)

    def note(self, text: str) -> None:
        self.record.append((NOTE, text.encode()))

    def send_again(self, stored: Iterable[bytes], now: float) -> None:
        """Sends business messages again after a reset: under new numbers, and marked PossResend."""
        for message in map(Message, stored):
            if message[tags.MSG_TYPE] not in tags.ADMINISTRATIVE:
                header = field(tags.POSS_RESEND, codes.YES) + address_of(message)
                self.send(message[tags.MSG_TYPE], body_of(message), now, header)

    def resent(self, first: int, last: int, stored: dict[int, bytes], now: float) -> bytes:
        """Answers a ResendRequest: each business message again, with a gap fill for each run of the rest."""
        parts, unsent = [], first
        for number in [*sorted(each for each in stored if first <= each <= last), last + 1]:
            message = Message(stored[number]) if number <= last else None
            if message is not None and not _is_repeatable(message):
                continue
            if unsent < number:
                header = _duplicate_of(timestamp(now)) + self._logon_address
                gap_fill = fields({tags.GAP_FILL: codes.YES, tags.NEW_SEQ_NO: number})
                parts.append(self._frame(tags.SEQUENCE_RESET, unsent, header, gap_fill, now))
            if message is not None:
                header = _duplicate_of(message[tags.SENDING_TIME], tags.POSS_RESEND in message)
                header += address_of(message)
                parts.append(self._frame(message[tags.MSG_TYPE], number, header, body_of(message), now))
            unsent = number + 1
        return b"".join(parts)

    def request_logon(self, now: float, interval: int, more: str = "") -> None:
        """Sends a Logon, for the end that connects."""
        self._connected(State.LOGGING_ON, now)
        self._interval = interval
        self.send(tags.LOGON, _logon(interval) + more, now)

    def logon_fault(self, logon: Message, now: float, *, reset: bool) -> str:
        """Why a Logon cannot be taken, or nothing."""
        if logon[tags.BEGIN_STRING] != VERSION:
            return f"BeginString must be {VERSION}."
        if fault := fault_in(logon) or grave_fault(logon, self.ours, self.theirs, now):
            return fault.text
        if int(logon[tags.ENCRYPT_METHOD]):
            return "EncryptMethod must be 0."
        if int(logon[tags.HEART_BT_INT]) not in HEARTBEAT_SECONDS:
            return f"HeartBtInt must be from {HEARTBEAT_SECONDS[0]} to {HEARTBEAT_SECONDS[-1]}."
        number = int(logon[tags.MSG_SEQ_NUM])
        if reset and asks_for_reset(logon) and number != 1:
            return "A Logon that resets the sequence numbers must have MsgSeqNum 1."
        expected = 1 if reset else self.next_in
        return self._too_low(number, expected) if number < expected else ""

    def refuse_logon(self, logon: Message, text: str, now: float) -> None:
        """Answers a Logon with a Logout. Only for a sender who is known, since that uses up a number."""
        self._connected(State.ACTIVE, now)
        self.record.append((RECEIVED, logon.masked()))
        self._logon_address = reply_address(logon)
        self.drop(text, now)

    def accept_logon(self, logon: Message, now: float, *, reset: bool) -> None:
        """Starts the session with a Logon that `logon_fault` has passed."""
        number = int(logon[tags.MSG_SEQ_NUM])
        if reset:
            old_next_in = max(self._old_next_in, self.next_in)
            self._old_next_in = old_next_in if number >= old_next_in else 0
            self.next_in = self.next_out = 1
        self._kept_number = number if reset else 0
        self._connected(State.ACTIVE, now)
        self._reset_unanswered = reset and not asks_for_reset(logon)
        self._logon_address = reply_address(logon)
        self._interval = int(logon[tags.HEART_BT_INT])
        self.record.append((RECEIVED, logon.masked()))
        confirmed = field(tags.RESET_SEQ_NUM, codes.YES) if reset else ""
        self.send(tags.LOGON, _logon(self._interval) + confirmed, now)
        self._count_early(number, now)

    def is_reset(self, message: Message) -> bool:
        """Whether it is a Logon that restarts the numbers of a session that is logged on."""
        return self.state is State.ACTIVE and not self._reset_unanswered and restarts_numbers(message)

    def predates_reset(self, message: Message) -> bool:
        """Whether it is resent under a number that had been read before our own reset."""
        return message.get(tags.POSS_DUP) == "Y" and int(message[tags.MSG_SEQ_NUM]) < self._old_next_in

    def _connected(self, state: State, now: float) -> None:
        self.state, self.ended_in_order = state, False
        self._heard_at = self._spoke_at = now
        self._tested, self._queued, self._gap_ends = False, {}, 0

    def disconnected(self) -> None:
        self.state, self.output, self._queued = State.DISCONNECTED, [], {}

    def log_out(self, text: str, now: float) -> None:
        """Sends a Logout, and waits a moment for the other end's."""
        if self.state is State.ACTIVE:
            self.send(tags.LOGOUT, text_field(text), now)
            self.state, self._waiting_since = State.LOGGING_OUT, now

    def drop(self, text: str, now: float) -> None:
        """Ends the session with a Logout that says why, and does not wait for an answer."""
        if self.state is State.ACTIVE:
            self.send(tags.LOGOUT, text_field(text), now)
        self.state = State.CLOSING

    def heard(self, now: float) -> None:
        self._heard_at, self._tested = now, False

    def tick(self, now: float) -> None:
        """Does what time asks for: heartbeats, test requests and giving up."""
        silence = now - self._heard_at
        if self.state is State.LOGGING_OUT and now - self._waiting_since > LOGOUT_SECONDS:
            self.state = State.CLOSING
        elif self.state is State.LOGGING_ON and silence > MIN_GAP_SECONDS:
            self.drop("", now)
        if self.state is not State.ACTIVE:
            return
        if silence > DROP_AFTER * self._interval:
            self.drop("Nothing has come, not even the answer to a TestRequest.", now)
        elif self._gap_ends and now - self._waiting_since > max(MIN_GAP_SECONDS, DROP_AFTER * self._interval):
            self.drop(f"Message {self.next_in} was asked for again, and has not come.", now)
        elif silence > TEST_AFTER * self._interval and not self._tested:
            self._tested = True
            self.send(tags.TEST_REQUEST, field(tags.TEST_REQ_ID, timestamp(now)), now)
        elif now - self._spoke_at >= self._interval:
            self.send(tags.HEARTBEAT, "", now)

    def receive(self, message: Message, now: float) -> list[Message]:
        """Takes one message. Returns the business messages and Rejects that are now next in sequence."""
        if self.state in (State.DISCONNECTED, State.CLOSING):
            return []
        if self.is_reset(message):
            if objection := self.logon_fault(message, now, reset=True):
                self.refuse_logon(message, objection, now)
            else:
                self.accept_logon(message, now, reset=True)
            return []
        self._heard_at, self._tested = now, False
        self.record.append((RECEIVED, message.masked()))
        answers_reset, self._reset_unanswered = self._reset_unanswered and restarts_numbers(message), False
        if message[tags.BEGIN_STRING] != VERSION:
            self.drop(f"BeginString must be {VERSION}.", now)
        elif not is_number(message.get(tags.MSG_SEQ_NUM, "")):
            self.drop("MsgSeqNum is missing, or is not a number.", now)
        elif fault := grave_fault(message, self.ours, self.theirs, now):
            self._reject(message, fault, now)
            self.next_in += int(message[tags.MSG_SEQ_NUM]) == self.next_in
            self.drop(fault.text, now)
        elif answers_reset:
            # Its Logon confirms ours. Answering that one too would go on for ever.
            self._end_old_numbers(1)
            self.next_in = 2
        else:
            return self._sequence(message, now)
        return []

    def _sequence(self, message: Message, now: float) -> list[Message]:
        number, kind = int(message[tags.MSG_SEQ_NUM]), message[tags.MSG_TYPE]
        business: list[Message] = []
        if kind == tags.SEQUENCE_RESET and message.get(tags.GAP_FILL) != "Y":
            self._act(message, now)  # a reset's own number does not count
        elif number == self.next_in:
            if self._kept_number and message.get(tags.POSS_DUP) != "Y" and kind != tags.SEQUENCE_RESET:
                self._end_old_numbers(number)
            self._queued[number] = message
        elif number < self.next_in:
            if message.get(tags.POSS_DUP) != "Y":
                self.drop(self._too_low(number, self.next_in), now)
            elif fault := lacks_original_time(message):
                self._reject(message, fault, now)
        elif kind in (tags.RESEND_REQUEST, tags.LOGOUT, tags.LOGON):
            # If each end waited for its own gap to be filled first, neither would answer.
            self._act(message, now)
            self._count_early(number, now)
        else:
            self._hold(number, message, now)
        while self.next_in in self._queued and self.state is not State.CLOSING:
            due = self._queued.pop(self.next_in)
            self.next_in += 1
            if due is not None and self._act(due, now):
                business.append(due)
            if self.state is State.ACTIVE:
                self._waiting_since = now
        if self._gap_ends and self.next_in > self._gap_ends:
            self._queued = {each: held for each, held in self._queued.items() if each > self.next_in}
            self._gap_ends = 0
            if self._queued:
                self._ask_again(max(self._queued), now)
        return business

    def _end_old_numbers(self, first_new: int) -> None:
        """Stops expecting resends from before our reset, since the other end has sent something new."""
        if first_new <= self._kept_number:  # it has started again, and the gap that its Logon showed is none
            self._queued, self._gap_ends = {}, 0
        self._kept_number = self._old_next_in = 0

    def _too_low(self, number: int, expected: int) -> str:
        return f"MsgSeqNum too low, expecting {expected} but received {number}"

    def _count_early(self, number: int, now: float) -> None:
        if number == self.next_in:
            self.next_in += 1
        else:
            self._hold(number, None, now)

    def _hold(self, number: int, message: Message | None, now: float) -> None:
        # One that is not kept comes again, since a request runs to the end.
        if len(self._queued) < MAX_QUEUED:
            self._queued.setdefault(number, message)
        if not self._gap_ends:
            self._ask_again(number, now)

    def _ask_again(self, gap_ends: int, now: float) -> None:
        if self.state is State.ACTIVE:
            self._gap_ends, self._waiting_since = gap_ends, now
            wanted = {tags.BEGIN_SEQ_NO: self.next_in, tags.END_SEQ_NO: codes.NO_END}
            self.send(tags.RESEND_REQUEST, fields(wanted), now)

    def _act(self, message: Message, now: float) -> bool:
        """Answers a session message, or rejects a faulty one.

        Returns whether it is for the caller: a sound business message, or a Reject of one of ours.
        """
        kind = message[tags.MSG_TYPE]
        fault = fault_in(message) or lacks_original_time(message)
        if not fault and _is_repeatable(message):
            return True
        if fault := fault or self._administer(kind, message, now):
            self._reject(message, fault, now)
        return False

    def _administer(self, kind: str, message: Message, now: float) -> Fault | None:
        if kind == tags.TEST_REQUEST:
            self.answer(message, tags.HEARTBEAT, field(tags.TEST_REQ_ID, message[tags.TEST_REQ_ID]), now)
        elif kind == tags.RESEND_REQUEST:
            first, end = int(message[tags.BEGIN_SEQ_NO]), int(message[tags.END_SEQ_NO])
            last = min(end or self.next_out, self.next_out - 1)
            if not 1 <= first < self.next_out:
                return Fault(
                    Reason.WRONG_VALUE,
                    tags.BEGIN_SEQ_NO,
                    f"BeginSeqNo must be from 1 to {self.next_out - 1}.",
                )
            if last < first:
                return Fault(
                    Reason.WRONG_VALUE, tags.END_SEQ_NO, "EndSeqNo must be 0, or BeginSeqNo or more."
                )
            self.output.append(Resend(first, last))
            self.note(f"Sent {first} to {last} again.")
        elif kind == tags.SEQUENCE_RESET:
            if int(message[tags.NEW_SEQ_NO]) < self.next_in:
                return Fault(
                    Reason.WRONG_VALUE,
                    tags.NEW_SEQ_NO,
                    f"NewSeqNo cannot lower the sequence from {self.next_in}.",
                )
            self.next_in = int(message[tags.NEW_SEQ_NO])
        elif kind == tags.LOGOUT:
            if self.state is State.ACTIVE:
                self.answer(message, tags.LOGOUT, "", now)
            self.state, self.ended_in_order = State.CLOSING, True
        elif kind == tags.LOGON:
            if self.state is not State.LOGGING_ON:
                return Fault(None, "", "This session is already logged on.")
            self.state = State.ACTIVE
        return None

    def _reject(self, message: Message, fault: Fault, now: float) -> None:
        about = {
            tags.REF_SEQ_NUM: int(message[tags.MSG_SEQ_NUM]),
            tags.REF_TAG_ID: fault.tag or None,
            tags.REF_MSG_TYPE: message.quotable_type() or None,
            tags.SESSION_REJECT_REASON: fault.reason.value if fault.reason else None,
        }
        self.answer(message, tags.REJECT, fields(about) + text_field(fault.text), now)
