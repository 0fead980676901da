"""Clients that behave as the docs tell them to, keep what was acknowledged, and then look for all of it."""

import json
import random
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count

from benchmarks.cluster import NO_ANSWER, until
from market.transport import shards
from tests.market.trading import SIGNED

SYMBOLS = ["XYZ", "ACME", "BOLT", "LAKE"]
TRADERS = [("alpha", "AAAA"), ("delta", "DDDD"), ("omega", "WXYZ")]
SPARE_ACCOUNTS = 3000
UNKNOWN = (NO_ANSWER, 504)
PATIENCE_SECONDS = 300
_UNPROJECTED = """
    SELECT 1 FROM market_batch JOIN market_cursor USING (shard) WHERE number > batch_number LIMIT 1
"""
_numbers, _spare_accounts = count(), count()


def order_body(account, side, price="10.00", **more):
    terms = {"account": account, "symbol": "XYZ", "side": side, "qty": 100, "price": price}
    return {"client_order_id": f"c{next(_numbers)}", **terms, **more}


def spare_account():
    return f"A{next(_spare_accounts) % SPARE_ACCOUNTS}"


def enable_body(*accounts):
    groups = [{"accounts": list(accounts or [spare_account()]), "default_action": "N"}]
    return {"kind": "enable", "groups": groups, **SIGNED}


class Load:
    def __init__(self, venue, seed, order_seconds=0.02, approval_seconds=0.5):
        """The seconds are each client's pause between its calls."""
        self.venue, self.seed = venue, seed
        self.order_seconds, self.approval_seconds = order_seconds, approval_seconds
        self.placed, self.refused, self.cancelled = {}, set(), set()
        self.approved = {}  # the accounts of each request
        self.statuses = Counter()
        self.done, self.abandoned = threading.Event(), threading.Event()
        self._newest_sent_at = {}  # of an acknowledged order, by shard
        self._counting = threading.Lock()

    def call(self, *arguments):
        status, answer = self.venue.call(*arguments, port=random.choice(self.venue.ports))
        with self._counting:
            self.statuses[status] += 1
        assert status in (NO_ANSWER, 200, 201, 400, 409, 503, 504), (status, answer, arguments)
        return status, answer

    def insist(self, *arguments):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (reply := self.call(*arguments))[0] in (503, *UNKNOWN):
            assert time.monotonic() < deadline, "the venue did not come back"
            assert not self.abandoned.wait(0.1), "the test has failed"
        return reply

    def place(self, user, body):
        status, order = self.insist(user, "POST", "orders/", body)
        assert status == 201, order
        self.placed[body["client_order_id"]] = order
        return order

    def cancel(self, user, order):
        if self.insist(user, "DELETE", f"orders/{order['id']}/")[0] == 200:
            self.cancelled.add(order["id"])

    def approve_request(self, request):
        # A 409 answers a repeat of an approval whose own answer was lost.
        assert self.insist("ops", "POST", f"requests/{request['id']}/approve/")[0] in (200, 409)
        self.approved[request["id"]] = [each for group in request["groups"] for each in group["accounts"]]

    def trade(self, user, account):
        chance = random.Random(f"{self.seed} {user}")
        while not self.done.wait(self.order_seconds):
            side, price = chance.choice(["buy", "sell"]), f"10.0{chance.randrange(4)}"
            symbol, sent_at = chance.choice(SYMBOLS), time.monotonic()
            body = order_body(account, side, price, symbol=symbol, qty=chance.choice([100, 300]))
            first, order = self.call(user, "POST", "orders/", body)
            status, order = self.insist(user, "POST", "orders/", body) if first in UNKNOWN else (first, order)
            if status == 503 or (status == 400 and order.get("reason") == "closed"):
                self.refused.add(body["client_order_id"])
                time.sleep(0.1)
                continue
            assert status == 201, order
            self.placed[body["client_order_id"]] = order
            self._newest_sent_at[shards.of(symbol, among=len(self.venue.shards))] = sent_at
            if chance.random() < 0.3:
                self.cancel(user, order)

    def approve(self):
        while not self.done.wait(self.approval_seconds):
            status, request = self.insist("alpha", "POST", "requests/", enable_body())
            assert status == 201, request
            self.approve_request(request)

    def watch(self, shard):
        """Returns a test of whether the shard has acknowledged an order that is sent from now on."""
        now = time.monotonic()
        return lambda: self._newest_sent_at.get(shard, 0) > now

    def raise_failure(self):
        for client in self.clients:
            if client.done():
                client.result()

    def wait_for(self, condition):
        until(lambda: self.raise_failure() or condition())

    def progress(self, orders=3):
        target = len(self.placed) + orders
        self.wait_for(lambda: len(self.placed) >= target)

    def check(self):
        self.venue.wait_until_trading()
        until(lambda: not self.venue.query(_UNPROJECTED))
        self._check_orders()
        self._check_approvals()
        check_projections(self.venue)
        check_history(self.venue)

    def _check_orders(self):
        rows = self.venue.query("SELECT client_order_id, id, filled, reason FROM market_order")
        stored = {row[0]: row for row in rows}
        assert len(stored) == len(rows), "an order was placed twice"
        assert not self.refused & stored.keys(), "an order that was refused was placed"
        assert not self.placed.keys() - stored.keys(), "an order that was acknowledged is lost"
        for client_order_id, acknowledged in self.placed.items():
            _, order_id, filled, reason = stored[client_order_id]
            assert order_id == acknowledged["id"]
            assert filled >= acknowledged["filled"]
            assert reason == "user" or order_id not in self.cancelled, "an acknowledged cancel is lost"

    def _check_approvals(self):
        approvals = Counter(
            self.venue.query("SELECT subject FROM core_auditrow WHERE action = 'request.approved'")
        )
        assert {approvals[f"request MTP-{each}",] for each in self.approved} == {1}
        for each in self.approved:
            until(lambda each=each: self.insist("ops", "GET", f"requests/{each}/")[1]["engine"] != "waiting")


@contextmanager
def beside(load, *clients):
    """Runs more clients, each a function of the event that tells it to stop. A failure ends the load too."""
    done = threading.Event()
    with ThreadPoolExecutor() as pool:
        running = [pool.submit(client, done) for client in clients]
        load.clients += running
        try:
            yield
        except BaseException:
            load.abandoned.set()
            raise
        finally:
            done.set()
        for client in running:
            client.result()


@contextmanager
def under_load(venue, seed=1, **pauses):
    load = Load(venue, seed, **pauses)
    with ThreadPoolExecutor() as pool:
        load.clients = [pool.submit(load.approve), *(pool.submit(load.trade, *each) for each in TRADERS)]
        try:
            load.progress(10)
            yield load
            load.progress(10)
            until(lambda: load.approved)
        except BaseException:
            load.abandoned.set()
            raise
        finally:
            load.done.set()
        for client in load.clients:
            client.result()
    load.check()
    print(f"{len(load.placed)} orders and {len(load.approved)} approvals; statuses {dict(load.statuses)}")


def check_projections(venue):
    """The tables of orders and trades hold what the journals say, and each thing once."""
    accepted, trades, filled = [], Counter(), Counter()
    for (events,) in venue.query("SELECT events FROM market_batch"):
        for event in json.loads(events):
            if event["event"] == "accepted":
                accepted.append(event["id"])
            elif event["event"] == "trade":
                pair = (event["incoming"], event["resting"])
                trades[*(pair if event["side"] == "buy" else reversed(pair)), event["qty"]] += 1
                filled.update(dict.fromkeys(pair, event["qty"]))
    assert trades, "the load should trade"
    assert Counter(venue.query("SELECT buy_id, sell_id, qty FROM market_trade")) == trades
    orders = venue.query("SELECT id, filled FROM market_order")
    assert sorted(orders) == sorted((each, filled[each]) for each in accepted)


def live_books(venue):
    books = {symbol: venue.ok("ops", "GET", f"books/{symbol}/") for symbol in SYMBOLS}
    return {
        (symbol, side, level["price"]): level["qty"]
        for symbol, book in books.items()
        for side in ("bids", "asks")
        for level in book[side]
    }


def replayed_books(venue):
    """From today's exported scripts, by an engine that shares nothing with the hosts."""
    day, books = venue.ok("ops", "GET", "status/")["trading_day"], Counter()
    questions = "".join(json.dumps({"op": "book", "symbol": symbol}) + "\n" for symbol in SYMBOLS)
    for shard in venue.shards:
        script = venue.run("export_journal", day, f"--shard={shard}").stdout + questions
        run = subprocess.run(
            [sys.executable, "-m", "engine", "-"], input=script, capture_output=True, text=True, check=True
        )
        for event in map(json.loads, run.stdout.splitlines()):
            for side in ("bids", "asks") if event["event"] == "book" else ():
                for order in event[side]:
                    books[event["symbol"], side, order["display"]] += order["shown"]
    return dict(books)


def check_history(venue):
    assert live_books(venue) == replayed_books(venue)
    verified = venue.run("verify_journal")
    assert verified.stdout.count("as the reports show") == len(venue.shards), (
        verified.stdout + verified.stderr
    )
    assert venue.run("verify_audit").returncode == 0
