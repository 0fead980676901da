"""QuickFIX trades throughout, and afterwards accounts for every order, report and sequence number."""

import random
import threading
from collections import Counter
from contextlib import contextmanager

import msgspec

from benchmarks.cluster import until
from benchmarks.fix import add_connection
from tests.chaos.load import PATIENCE_SECONDS, SYMBOLS
from tests.gateway.quickfix_client import quickfix_client, reconcile
from tests.gateway.support import new_order

NEW, REJECTED = "0", "8"
_OURS = "connection_id = (SELECT id FROM gateway_connection WHERE sender = 'BENCH')"


class FixLoad:
    def __init__(self, venue, seed, pause_seconds=0.1):
        self.venue, self.seed, self.pause_seconds = venue, seed, pause_seconds
        self.sent, self.reports = [], []
        self.done = threading.Event()

    def trade(self, client):
        """It goes on while the link is down: QuickFIX keeps the orders, and resends them when asked."""
        chance = random.Random(self.seed)
        while not self.done.wait(self.pause_seconds):
            self.sent.append(f"fix{len(self.sent)}")
            more = {11: self.sent[-1], 55: chance.choice(SYMBOLS)}
            client.send("D", new_order(chance.choice([1, 2]), 200, f"10.0{chance.randrange(4)}", more))

    def answers(self):
        return Counter(report[150] for report in list(self.reports) if report[150] in (NEW, REJECTED))

    def watch(self):
        """Returns a test of whether an order that is sent from now on has been accepted."""
        sent, seen = len(self.sent), len(self.reports)
        return lambda: any(each[150] == NEW and int(each[11][3:]) >= sent for each in self.reports[seen:])

    def wait_for_answers(self):
        sent = set(self.sent)
        until(lambda: sent <= {report[11] for report in list(self.reports)}, PATIENCE_SECONDS)

    def finish(self):
        """Ends every order, so that other clients can change none of them while they are compared."""
        self.wait_for_answers()
        cancel = {"account": "AAAA", "reason": "Done"}
        until(lambda: self.venue.call("ops", "POST", "mass-cancel/", cancel)[0] == 200)
        until(lambda: set({each[37]: each[151] for each in list(self.reports)}.values()) == {"0"})

    def check(self):
        answered = Counter(report[11] for report in self.reports if report[150] in (NEW, REJECTED))
        twice = [report for report in self.reports if answered[report[11]] > 1]
        assert not twice, f"a FIX order was answered twice: {twice[:4]}"
        assert answered.keys() == set(self.sent), "a FIX order was never answered"
        orders = self.venue.query(
            "SELECT client_order_id, id, filled, status FROM market_order WHERE connection > 0"
        )
        assert orders
        reconcile(self.reports, orders)
        self._check_sequence_numbers()

    def _check_sequence_numbers(self):
        """The gateway used each number once, and the firm has each report under the number that it got."""
        rows = self.venue.query(f"SELECT epoch, lines FROM gateway_transcript WHERE {_OURS} ORDER BY id")
        assert {epoch for epoch, _ in rows} == {1}, "the sequence numbers were reset"
        lines = [line for _, packed in rows for line in msgspec.msgpack.decode(packed)]
        sent = [(number, raw) for number, raw in lines if number > 0]
        assert [number for number, _ in sent] == list(range(1, len(sent) + 1)), "a gap or a repeat"
        reports = [(number, _exec_id(raw)) for number, raw in sent if b"\x0135=8\x01" in raw]
        assert [(int(each[34]), each[17]) for each in self.reports] == reports, "the firm has other reports"
        assert not [raw for _, raw in lines if b"too low" in raw], "a side went back in its numbers"


def _exec_id(message):
    return message.partition(b"\x0117=")[2].partition(b"\x01")[0].decode()


@contextmanager
def trading_by_fix(load):
    venue = load.venue
    venue.python(add_connection)
    venue.start("gateway")
    with quickfix_client(venue.folder, venue.environment["CHX_FIX_PORT"], "BENCH") as client:
        load.reports = client.reports
        thread = threading.Thread(target=load.trade, args=[client])
        thread.start()
        try:
            yield load
        finally:
            load.done.set()
            thread.join()
        load.finish()
    load.check()
