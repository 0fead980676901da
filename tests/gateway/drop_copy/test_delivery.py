"""Each copy arrives once and in order, through absences, resets and restarts, and holds up no order."""

import pytest

from gateway.drop_copy import backlog, copier
from gateway.drop_copy.tracker import CopyTracker
from gateway.models import Connection, Progress, Standing
from tests.gateway.drop_copy_reader import drop_copy_reader
from tests.gateway.support import add_drop_copy, hang_up, new_order, pick
from tests.market.trading import order
from tests.servers import wait_until


def place(firm, ids):
    firm.socket.sendall(b"".join(firm.bytes_of("D", new_order(more={11: str(each)})) for each in ids))
    assert [firm.read()[150] for _ in ids] == ["0"] * len(ids)


def test_what_happens_while_it_or_the_gateway_is_away_is_kept(gateway, copy, cast, set_time):
    placed = order(cast.alpha, "AAAA", "buy", 300)
    assert copy.read()[150] == "0"
    hang_up(copy)
    order(cast.omega, "WXYZ", "sell", 100)
    gateway.stop()
    order(cast.omega, "WXYZ", "sell", 50)
    set_time("2013-11-29T10:00")
    next_day = order(cast.alpha, "BBBB", "sell")
    gateway.start()
    wait_until(lambda: Standing.objects.get(connection__sender="COPY").next_out == 7)
    gateway.stop()
    gateway.start()
    assert copy.log_on()[34] == "7"
    copy.send("2", {7: 3, 16: 6})
    assert [pick(copy.read(), 43, 37, 150, 14, 151) for _ in range(4)] == [
        ("Y", placed["id"], "1", "100", "200"),
        ("Y", placed["id"], "1", "150", "150"),
        ("Y", placed["id"], "C", "150", "0"),
        ("Y", next_day["id"], "0", "0", "100"),
    ]
    order(cast.omega, "WXYZ", "buy")
    assert pick(copy.read(), 34, 37, 150) == ("8", next_day["id"], "2")


def test_one_that_is_behind_catches_up_though_it_has_no_time_to(gateway, firm, cast, monkeypatch):
    monkeypatch.setattr(copier, "CATCH_UP_SECONDS", 0)
    for n in range(20):
        place(firm, [f"before{n}"])
    add_drop_copy(cast.alpha.firm)
    with drop_copy_reader(port=gateway.port, sender="COPY", password="secret") as reader:
        for n in range(20):
            place(firm, [n])
        wait_until(lambda: len(reader.reports) == 20)
    assert [each[11] for each in reader.reports] == [str(n) for n in range(20)]


def test_after_a_reset_what_it_missed_comes_in_parts_and_before_what_is_new(firm, copy, monkeypatch):
    monkeypatch.setattr(backlog, "MESSAGES_PER_TURN", 2)
    hang_up(copy)
    place(firm, range(9))
    with monkeypatch.context() as patch:
        patch.setattr(backlog, "can_send", lambda peer: False)  # as while the reader takes nothing
        copy.log_on(reset=True)
        place(firm, ["new"])
        assert [copy.read()[11] for _ in range(2)] == ["0", "1"]
        assert copy.is_quiet()
    rest = [pick(copy.read(), 11, 97) for _ in range(8)]
    assert rest == [*((str(n), "Y") for n in range(2, 9)), ("new", None)]
    assert copy.is_quiet()


def test_a_backlog_survives_a_restart_and_a_second_reset(gateway, firm, copy, monkeypatch):
    monkeypatch.setattr(backlog, "MESSAGES_PER_TURN", 2)
    hang_up(copy)
    place(firm, range(5))
    with monkeypatch.context() as patch:
        patch.setattr(backlog, "can_send", lambda peer: False)
        copy.log_on(reset=True)
        place(firm, ["new"])
        gateway.stop()
        gateway.start()
        copy.log_on(reset=True)
    assert [copy.read()[11] for _ in range(6)] == [*"01234", "new"]
    assert copy.is_quiet()


def test_a_reader_that_takes_nothing_holds_up_no_order_and_loses_no_report(gateway, firm, copy, monkeypatch):
    stalled = copy.socket.getsockname()
    send = type(copy.socket).send

    def send_unless_stalled(connected, data):
        if connected.getpeername() == stalled:
            raise BlockingIOError
        return send(connected, data)

    monkeypatch.setattr(type(copy.socket), "send", send_unless_stalled)
    place(firm, range(100))
    monkeypatch.setattr("gateway.connections.socket_io.STALL_SECONDS", 0)
    assert copy.read() is None
    assert copy.log_on()[34] == "102"
    copy.send("2", {7: 2, 16: 101})
    assert [copy.read()[11] for _ in range(100)] == [str(n) for n in range(100)]


def test_one_that_is_switched_off_costs_nothing_and_starts_afresh(firm, copy, cast, monkeypatch):
    Connection.objects.filter(sender="COPY").update(enabled=False)
    assert copy.read()[35] == "5"
    hang_up(copy)
    with monkeypatch.context() as patch:
        patch.setattr(CopyTracker, "take", lambda *_, **__: pytest.fail("A row was read for no drop copy."))
        place(firm, ["off"])
    assert Progress.objects.get().copies == {}
    Connection.objects.filter(sender="COPY").update(enabled=True)
    copy.log_on(reset=True)
    order(cast.omega, "WXYZ", "sell")
    assert pick(copy.read(), 11, 150) == ("off", "2")
