"""The FIX specification's session test cases, on the session layer alone."""

import pytest
import simplefix

from gateway.fix.framing import Framer
from gateway.fix.session import Resend, Session, State
from tests.gateway.support import decode, encode, framed, new_order, pick, stamp

NOW = 1_800_000_000
AGAIN = {43: "Y", 122: stamp(NOW - 5)}
HEAD = f"49=ALPHA|56=CHX|34=5|52={stamp(NOW)}"


class Rig:
    """Logged on, and expecting `next_in`."""

    def __init__(self, next_in=5, next_out=5):
        self.session, self.business = Session("CHX", "ALPHA", next_in - 1, next_out - 1), []
        self.session.accept_logon(
            parsed(encode("A", next_in - 1, {98: 0, 108: 30}, now=NOW)), NOW, reset=False
        )
        self.answers()

    def answers(self):
        session = self.session
        stored = {number: raw for number, raw in session.record if number > 0}
        output, session.output = session.output, []
        data = b"".join(
            session.resent(*each, stored, NOW) if isinstance(each, Resend) else each for each in output
        )
        return decode(simplefix.FixParser(), data)

    def raw(self, data, now=NOW):
        self.business += [message["34"] for message in self.session.receive(parsed(data), now)]
        return self.answers()

    def get(self, kind, number, fields=None, **options):
        return self.raw(encode(kind, number, fields, **{"now": NOW} | options))

    def tick(self, seconds):
        self.session.tick(NOW + seconds)
        return [each[35] for each in self.answers()]

    @property
    def standing(self):
        return self.session.state, self.session.next_in


def parsed(data):
    return next(Framer().feed(data))


@pytest.mark.parametrize(
    ("number", "fields", "reset", "text"),
    [
        (4, {}, False, "too low, expecting 5 but received 4"),
        (2, {141: "Y"}, True, "must have MsgSeqNum 1"),
        (5, {108: None}, False, "Tag 108 is required"),
        (5, {108: 0}, False, "HeartBtInt"),
        (5, {98: 1}, False, "EncryptMethod"),
        (5, {52: stamp(NOW - 121)}, False, "SendingTime"),
        (None, {}, False, "Tag 34 is required"),
    ],
)
def test_a_faulty_logon_is_named(number, fields, reset, text):
    logon = parsed(encode("A", number, {98: 0, 108: 30} | fields, now=NOW))
    assert text in Session("CHX", "ALPHA", 5, 5).logon_fault(logon, NOW, reset=reset)


def test_a_logon_ahead_of_sequence_is_answered_and_then_the_gap_is_asked_for():
    rig = Rig()
    rig.session.accept_logon(parsed(encode("A", 8, {98: 0, 108: 10}, now=NOW)), NOW, reset=False)
    assert [pick(each, 35, 108, 7, 16) for each in rig.answers()] == [
        ("A", "10", None, None),
        ("2", None, "5", "0"),
    ]
    assert rig.get("4", 5, {123: "Y", 36: 9, **AGAIN}) == []
    assert rig.get("1", 9, {112: "x"})[0][112] == "x"


def test_messages_beyond_a_gap_wait_and_one_request_is_sent():
    rig = Rig()
    assert [pick(each, 35, 7, 16) for each in rig.get("D", 7, new_order())] == [("2", "5", "0")]
    assert rig.get("D", 8, new_order()) == rig.business == []
    for number in (5, 6, 7, 8):
        assert rig.get("D", number, new_order(more=AGAIN)) == []
    assert rig.business == ["5", "6", "7", "8"]


def test_a_second_gap_is_asked_for_once_the_first_is_filled():
    rig = Rig()
    rig.get("0", 6)
    rig.get("0", 9)
    assert [pick(each, 35, 7) for each in rig.get("0", 5, AGAIN)] == [("2", "7")]


def test_a_resend_request_beyond_a_gap_is_answered_first_and_only_once():
    rig = Rig()
    answers = rig.get("2", 8, {7: 1, 16: 0})
    assert [pick(each, 35, 34, 36, 7) for each in answers] == [("4", "1", "5", None), ("2", "5", None, "5")]
    assert rig.get("4", 5, {123: "Y", 36: 8, **AGAIN}) == []
    assert rig.standing == (State.ACTIVE, 9)


def test_a_resend_fills_the_gaps_of_administrative_messages():
    rig = Rig(next_out=23)
    for kind in "80880":
        rig.session.send(kind, "17=x\x01" if kind == "8" else "", NOW - 60)
    rig.answers()
    answers = rig.get("2", 5, {7: 23, 16: 27})
    assert [pick(each, 34, 35, 36) for each in answers] == [
        ("23", "8", None), ("24", "4", "25"), ("25", "8", None), ("26", "8", None), ("27", "4", "28"),
    ]  # fmt: skip
    assert {each[43] for each in answers} == {"Y"}
    assert pick(answers[0], 122, 52, 17) == (f"{stamp(NOW - 60)}.000", f"{stamp(NOW)}.000", "x")
    assert rig.get("1", 6, {112: "x"})[0][34] == "28"


@pytest.mark.parametrize(
    ("kind", "fields"), [("4", {123: "Y", 36: 9, 43: "Y"}), ("D", new_order(more=AGAIN))]
)
def test_a_duplicate_is_ignored(kind, fields):
    rig = Rig(next_in=10)
    assert rig.get(kind, 7, fields) == rig.business == []
    assert rig.standing == (State.ACTIVE, 10)


@pytest.mark.parametrize(
    ("message", "reject", "next_in"),
    [
        (encode("0", 4, now=NOW), None, 5),
        (encode("4", 4, {123: "Y", 36: 9}, now=NOW), None, 5),
        (encode("0", None, now=NOW), None, 5),
        (encode("0", 5, now=NOW, version="FIX.4.4"), None, 5),
        (encode("0", 5, now=NOW, sender="DELTA"), ("9", "49"), 6),
        (encode("0", 5, {56: "NYSE"}, now=NOW), ("9", "56"), 6),
        (encode("0", 5, now=NOW - 121), ("10", "52"), 6),
        (encode("0", 5, now=NOW + 121), ("10", "52"), 6),
        (encode("0", 5, {43: "Y", 122: stamp(NOW + 1)}, now=NOW), ("10", "122"), 6),
    ],
)
def test_a_grave_fault_ends_the_session_and_says_why(message, reject, next_in):
    rig = Rig()
    *rejects, logout = rig.raw(message)
    assert [pick(each, 373, 371) for each in rejects] == ([reject] if reject else [])
    assert (logout[35], 58 in logout, rig.standing) == ("5", True, (State.CLOSING, next_in))


@pytest.mark.parametrize(
    ("body", "reason", "tag"),
    [
        ("35=1|{}|", "1", "112"),
        ("35=D|{}|11=a|54=1|40=1|", "1", "55"),
        ("35=0|49=ALPHA|56=CHX|34=5|", "1", "52"),
        ("35=0|{}|43=Y|", "1", "122"),
        ("35=0|{}|55=XYZ|", "2", "55"),
        ("35=0|{}|999=x|", "0", "999"),
        ("35=0|{}|0=x|", "0", "0"),
        ("35=0|{}|-1=x|", "0", None),
        ("35=0|{}|7927=x|", "3", "7927"),
        ("35=1|{}|112=|", "4", "112"),
        ("35=D|{}|11=a|55=XYZ|54=Z|40=1|", "5", "54"),
        ("35=D|{}|11=" + "a" * 65 + "|55=XYZ|54=1|40=1|", "5", "11"),
        ("35=D|{}|11=a|55=XYZ|54=1|40=1|38=1e3|", "6", "38"),
        ("35=D|{}|11=a|55=XYZ|54=1|40=1|60=20130231-10:00:00|", "6", "60"),
        ("35=*|{}|", "11", "35"),
        ("35=1|{}|112=a|112=b|", None, "112"),
        ("35=1|112=a|{}|", None, "49"),
        ("35=2|{}|7=99|16=0|", "5", "7"),
        ("35=2|{}|7=3|16=2|", "5", "16"),
        ("35=4|{}|123=Y|36=5|", "5", "36"),
        ("35=A|{}|98=0|108=30|", None, None),
    ],
)
def test_a_faulty_message_is_rejected_and_counted(body, reason, tag):
    rig = Rig()
    (reject,) = rig.raw(framed(body.format(HEAD)))
    assert pick(reject, 35, 45, 372, 373, 371) == ("3", "5", body[3], reason, tag)
    assert (rig.standing, rig.business) == ((State.ACTIVE, 6), [])


def test_a_repeating_group_is_no_repeat():
    rig = Rig()
    assert rig.raw(framed(f"35=D|{HEAD}|11=a|386=2|336=x|336=y|55=XYZ|54=1|40=1|")) == []
    assert rig.business == ["5"]


@pytest.mark.parametrize(
    ("number", "new", "answers", "next_in"), [(0, 9, [], 9), (99, 5, [], 5), (5, 4, ["3"], 5)]
)
def test_a_sequence_reset_ignores_its_own_number_and_never_goes_back(number, new, answers, next_in):
    rig = Rig()
    assert [each[35] for each in rig.get("4", number, {36: new})] == answers
    assert rig.standing == (State.ACTIVE, next_in)


def test_a_reject_from_the_firm_is_only_counted():
    rig = Rig()
    assert (rig.get("3", 5, {45: 2}), rig.standing) == ([], (State.ACTIVE, 6))


def test_silence_brings_a_heartbeat_then_a_test_request_then_the_end():
    rig = Rig()
    assert [rig.tick(seconds) for seconds in (29, 30, 37, 60, 67, 73)] == [[], ["0"], ["1"], [], ["0"], ["5"]]
    assert rig.session.state is State.CLOSING


def test_a_gap_that_is_never_filled_ends_the_session():
    rig = Rig()
    rig.get("0", 9)
    rig.raw(encode("0", 10, now=NOW + 70), NOW + 70)
    assert rig.tick(73) == ["5"]


@pytest.mark.parametrize("number", [5, 9])
def test_a_logout_is_answered(number):
    rig = Rig()
    assert [each[35] for each in rig.get("5", number)] == ["5"]
    assert rig.standing == (State.CLOSING, 6 if number == 5 else 5)


@pytest.mark.parametrize("answered", [True, False])
def test_our_own_logout_waits_a_moment_for_its_answer(answered):
    rig = Rig()
    rig.session.log_out("Stopping", NOW)
    assert (rig.tick(1), rig.session.state) == (["5"], State.LOGGING_OUT)
    assert (rig.get("5", 5) if answered else rig.tick(3)) == []
    assert (rig.session.state, rig.session.ended_in_order) == (State.CLOSING, answered)
