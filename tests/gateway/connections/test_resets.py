"""Resets of the sequence numbers: within a session, and on a connection that resets at every logon."""

import time

import pytest

from gateway.models import Connection, Standing
from tests.gateway.quickfix_client import quickfix_client
from tests.gateway.support import encode, hang_up, new_order, pick, stamp
from tests.market.trading import book, order
from tests.servers import wait_until

RESET = {98: 0, 108: 30, 141: "Y"}


def test_a_logon_within_a_session_resets_the_numbers_and_ends_nothing(firm, cast):
    Connection.objects.update(cancel_on_disconnect=True)
    firm.order(more={11: "a"})
    for _ in range(2):
        firm.number = 1
        assert pick(firm.ask("A", RESET), 35, 34, 141) == ("A", "1", "Y")
    order(cast.omega, "WXYZ", "sell")
    assert pick(firm.read(), 34, 11, 150) == ("2", "a", "2")
    assert pick(firm.ask("2", {7: 2, 16: 0}), 34, 150) == ("2", "2")


def test_an_answer_that_was_not_yet_written_follows_the_reset(firm):
    refused = firm.bytes_of("D", new_order(more={11: "a", 167: "OPT"}))
    firm.socket.sendall(refused + encode("A", 1, RESET))
    assert [pick(firm.read(), 35, 34, 11) for _ in range(2)] == [("A", "1", None), ("8", "2", "a")]


def test_a_connection_that_never_resets_says_so(firm):
    Connection.objects.update(reset="never")
    firm.number = 1
    logout = firm.ask("A", RESET)
    assert (logout[35], "does not reset" in logout[58]) == ("5", True)


@pytest.fixture
def kept_its_numbers(firm):
    """It sent an order and a refused one, lost the next, and logs on again as number 5."""
    firm.order(more={11: "taken"})
    firm.order(more={11: "refused", 7928: "NF"})
    hang_up(firm)
    Connection.objects.update(reset="always", any_sublevel=True)
    firm.number = 5
    assert pick(firm.log_on(), 35, 34, 141) == ("A", "1", "Y")
    assert pick(firm.read(), 35, 7, 16) == ("2", "1", "0")
    return firm


def test_a_client_that_keeps_its_numbers_resends_and_nothing_acts_twice(kept_its_numbers, cast):
    firm, again = kept_its_numbers, {43: "Y", 122: stamp(time.time() - 1)}
    firm.number = 1
    firm.send("4", {123: "Y", 36: 2} | again)
    for fields in ({11: "taken"}, {11: "refused", 7928: "NF"}, {11: "lost"}):
        firm.send("D", new_order(more=fields | again))
    assert [pick(firm.read(), 11, 150) for _ in range(2)] == [("refused", "8"), ("lost", "0")]
    firm.number = 6
    assert (firm.is_quiet(), book(cast.alpha)["bids"]) == (True, [("10.00", 200)])


@pytest.mark.parametrize("confirms", [False, True])
def test_a_client_that_takes_the_reset_counts_from_one_without_a_hitch(kept_its_numbers, confirms):
    firm = kept_its_numbers
    firm.number = 1
    if confirms:
        firm.send("A", RESET)
    assert [firm.order()[150] for _ in range(7)] == ["0"] * 7


def test_quickfix_with_a_store_of_its_own_works_on_a_connection_that_always_resets(gateway, tmp_path):
    Connection.objects.update(reset="always")
    for round in range(3):
        with quickfix_client(tmp_path, gateway.port, "ALPHA", "secret") as client:
            client.send("D", new_order(more={11: f"r{round}"}))
            assert wait_until(lambda c=client, r=round: c.about(f"r{r}"))[0][150] == "0"
        wait_until(lambda: not Standing.objects.get().address)
    assert Standing.objects.get().epoch == 4, "each round logged on once"
