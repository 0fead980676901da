"""Cutting a stream of bytes into FIX messages."""

import os
import random

import pytest
import simplefix

from gateway.fix.framing import MAX_BODY_BYTES, Framer, OverLimit, frame
from gateway.fix.session import Session, State
from tests.gateway.support import decode, encode, framed, new_order

NOW = 1_800_000_000
GOOD = encode("1", 2, {112: "x"}, now=NOW)


def raws(*chunks):
    framer = Framer()
    return [message.raw for chunk in chunks for message in framer.feed(chunk)]


def test_a_checksum_of_88_has_three_digits():
    message = next(
        each for n in range(256) if sum((each := frame(f"35=0\x01112={chr(n)}\x01"))[:-7]) % 256 == 88
    )
    assert message.endswith(b"\x0110=088\x01")


def test_two_messages_in_one_read_and_a_third_a_byte_at_a_time():
    assert raws(GOOD + GOOD, *(bytes([byte]) for byte in GOOD)) == [GOOD] * 3


@pytest.mark.parametrize(
    "garbled",
    [
        GOOD[:-4] + b"999\x01",
        GOOD[:-4] + b"8\x01",
        GOOD.replace(b"9=", b"9=1", 1),
        GOOD.replace(b"9=5", b"9=1", 1),
        GOOD.replace(b"9=5", b"9=x", 1),
        GOOD[:30],
        b"8=FIX",
        b"GET / HTTP/1.1\r\n\r\n",
        framed("49=ALPHA|35=0|"),
        framed("35=0|no equals sign|"),
        framed("35=A|95=9|96=short|"),
    ],
)
def test_a_garbled_message_is_skipped_and_the_next_is_read(garbled):
    assert garbled != GOOD
    assert raws(garbled, GOOD) == raws(garbled + GOOD) == [GOOD]


def test_a_data_field_may_hold_anything_and_secrets_are_masked():
    (message,) = Framer().feed(framed("35=A|95=12|96=a|10=000|b=c|554=hush|"))
    assert (message["96"], message["554"]) == ("a\x0110=000\x01b=c", "hush")
    assert b"\x0196=***\x01554=***\x01" in message.masked()


@pytest.mark.parametrize("excess", [b"8=FIX.4.2\x019=%d\x01" % (MAX_BODY_BYTES + 1), b"x" * 70_000])
def test_a_message_or_garbage_over_the_limit_is_refused(excess):
    with pytest.raises(OverLimit):
        raws(excess)


def mutated(chance, data):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        place = chance.randrange(len(data))
        data[place : place + chance.randrange(4)] = chance.choice(
            [b"", b"\x01", b"=", b"0", b"9", b"8=FIX", b"\xb2", chance.randbytes(2)]
        )
    return bytes(data)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CHX_SEEDS", 8))))
def test_fuzzed_streams_lose_no_sound_message_however_they_are_cut(seed):
    chance = random.Random(seed)
    sound = [encode("D", n, new_order(), now=NOW) for n in range(150)]
    stream = b"".join(each + (mutated(chance, GOOD[15:]) if chance.random() < 0.5 else b"") for each in sound)
    cuts = sorted(chance.sample(range(len(stream)), 400))
    assert raws(*(stream[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True))) == sound


@pytest.mark.parametrize("seed", range(int(os.environ.get("CHX_SEEDS", 8))))
@pytest.mark.slow
def test_a_session_answers_fuzzed_messages_with_sound_ones(seed):
    chance, session, answered = random.Random(seed), Session("CHX", "ALPHA"), 0
    bodies = {
        "D": new_order(),
        "1": {112: "x"},
        "2": {7: 1, 16: 0},
        "4": {36: 9, 123: "Y"},
        "A": {98: 0, 108: 1, 95: 1, 96: "x"},
    }
    for _ in range(1500):
        if session.state is not State.ACTIVE:
            session.accept_logon(
                next(Framer().feed(encode("A", 1, {98: 0, 108: 30}, now=NOW))), NOW, reset=True
            )
        kind = chance.choice(list(bodies))
        body = encode(kind, session.next_in, bodies[kind], now=NOW).split(b"\x01", 2)[2][:-7]
        for message in Framer().feed(frame(mutated(chance, body).decode("latin-1"))):
            session.logon_fault(message, NOW, reset=False) if message["35"] == "A" else None
            session.receive(message, NOW)
        output = [each for each in session.output if isinstance(each, bytes)]
        assert len(decode(simplefix.FixParser(), b"".join(output))) == len(output)
        answered, session.output = answered + len(output), []
    assert answered > 500
