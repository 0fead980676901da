"""A program that never stops sending orders, and a principal who keeps stopping it."""

import json
import random
from contextlib import contextmanager
from datetime import UTC, datetime

from tests.chaos.load import SPARE_ACCOUNTS, SYMBOLS, beside, order_body

ACCOUNT = f"A{SPARE_ACCOUNTS - 1}"


class Stops:
    def __init__(self, load, pause_seconds):
        self.load, self.pause_seconds = load, pause_seconds
        self.periods = []  # in real time, from a stop's answer until its lift was first sent
        self.cancelled = self.refused = 0

    def __str__(self):
        return (
            f"Kill switch: {len(self.periods)} stops, which cancelled {self.cancelled:,} orders "
            f"and refused {self.refused:,}"
        )

    def run_away(self, done):
        """It buys below and at the prices of the other clients, so that some orders rest and some trade."""
        chance = random.Random(self.load.seed)
        while not done.wait(self.pause_seconds / 3):
            body = order_body(ACCOUNT, "buy", chance.choice(["9.99", "10.01"]), symbol=chance.choice(SYMBOLS))
            self.refused += self.load.call("alpha", "POST", "orders/", body)[0] == 409

    def _switch(self, on):
        body = {"on": on, "reason": "A drill", "accounts": [ACCOUNT]}
        status, answer = self.load.insist("alpha", "POST", "kill-switch/", body)
        assert (status, answer.get("on")) == (200, on), answer
        return answer

    def stop_and_lift(self, done):
        chance = random.Random(self.load.seed)
        while not done.wait(self.pause_seconds * chance.uniform(2, 8)):
            self.cancelled += self._switch(True)["cancelled"]
            answered_at = datetime.now(UTC)
            done.wait(self.pause_seconds * chance.uniform(2, 12))
            self.periods.append((answered_at, datetime.now(UTC)))
            self._switch(False)

    def check(self):
        venue = self.load.venue
        for shard in venue.shards:
            self._check_journal(shard)
        told = venue.query("SELECT type FROM feed_event WHERE type LIKE 'kill_switch.%' ORDER BY id")
        assert told == [("kill_switch.on",), ("kill_switch.off",)] * len(self.periods)

    def _check_journal(self, shard):
        """The account had no open order when a stop was answered, nor after any row until it was lifted."""
        rows = self.load.venue.query(
            f"SELECT committed_at, entries, events FROM market_batch WHERE shard = {shard} ORDER BY number"
        )
        ours, leaves, last_at = {}, {}, datetime.min.replace(tzinfo=UTC)
        for stored_at, entries, events in rows:
            at = datetime.fromisoformat(f"{stored_at}Z") if isinstance(stored_at, str) else stored_at
            if any(last_at < start <= at for start, _ in self.periods):
                assert not any(leaves.values()), "an order was open when the kill switch was answered"
            is_stopped, last_at = any(start <= at <= end for start, end in self.periods), at
            commands = [entry["command"] for entry in json.loads(entries)]
            ours |= {each["id"]: each["qty"] for each in commands if each.get("account") == ACCOUNT}
            for event in json.loads(events):
                for order_id in ours.keys() & {event.get(key) for key in ("id", "incoming", "resting")}:
                    assert not is_stopped or event["event"] == "rejected", f"after a kill switch: {event}"
                    if event["event"] == "accepted":
                        leaves[order_id] = ours[order_id]
                    elif event["event"] in ("trade", "cancelled"):
                        leaves[order_id] -= event["qty"]


@contextmanager
def throwing_kill_switches(load, pause_seconds=0.1):
    stops = Stops(load, pause_seconds)
    with beside(load, stops.run_away, stops.stop_and_lift):
        yield stops
        load.wait_for(lambda: stops.cancelled and stops.refused)
    stops.check()
    print(stops)
