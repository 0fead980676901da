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
from benchmarks.fix import add_connection
from tests.gateway.quickfix_client import quickfix_client, reconcile
from tests.gateway.support import new_order
from tests.market.trading import SIGNED

SYMBOLS = ["XYZ", "ACME", "BOLT", "LAKE"]
TRADERS = [("alpha", "AAAA"), ("delta", "DDDD"), ("omega", "WXYZ")]
UNKNOWN = (NO_ANSWER, 504)
_numbers, _spare_accounts = count(), count()


def order_body(account, side, price="10.00", **more):
    terms = {"account": account, "symbol": "XYZ", "side": side, "qty": 100, "price": price}
    return {"client_order_id": f"c{next(_numbers)}", **terms, **more}


def enable_body(*accounts):
    groups = [{"accounts": list(accounts or [f"A{next(_spare_accounts)}"]), "default_action": "N"}]
    return {"kind": "enable", "groups": groups, **SIGNED}


class Load:
    def __init__(self, venue, seed):
        self.venue, self.seed = venue, seed
        self.placed, self.refused, self.cancelled, self.approved = {}, set(), set(), set()
        self.statuses = Counter()
        self.done = threading.Event()

    def call(self, *arguments):
        status, answer = self.venue.call(*arguments, port=random.choice(self.venue.ports))
        self.statuses[status] += 1
        assert status in (NO_ANSWER, 200, 201, 400, 409, 503, 504), (status, answer, arguments)
        return status, answer

    def insist(self, *arguments):
        deadline = time.monotonic() + 300
        while (reply := self.call(*arguments))[0] in (503, *UNKNOWN):
            assert time.monotonic() < deadline, "the venue did not come back"
            time.sleep(0.1)
        return reply

    def trade(self, user, account):
        chance = random.Random(f"{self.seed} {user}")
        while not self.done.wait(0.02):
            side, price = chance.choice(["buy", "sell"]), f"10.0{chance.randrange(4)}"
            body = order_body(
                account, side, price, symbol=chance.choice(SYMBOLS), qty=chance.choice([100, 300])
            )
            status, order = self.call(user, "POST", "orders/", body)
            if status == 503:
                self.refused.add(body["client_order_id"])
                time.sleep(0.1)
                continue
            if status in UNKNOWN:
                status, order = self.insist(user, "POST", "orders/", body)
            assert status == 201, order
            self.placed[body["client_order_id"]] = order
            if chance.random() < 0.3 and self.insist(user, "DELETE", f"orders/{order['id']}/")[0] == 200:
                self.cancelled.add(order["id"])

    def approve(self):
        while not self.done.wait(0.5):
            status, request = self.insist("alpha", "POST", "requests/", enable_body())
            assert status == 201, request
            # A 409 answers a repeat of an approval whose own answer was lost.
            assert self.insist("ops", "POST", f"requests/{request['id']}/approve/")[0] in (200, 409)
            self.approved.add(request["id"])

    def progress(self, orders=3):
        target = len(self.placed) + orders
        until(lambda: len(self.placed) >= target or [each.result() for each in self.clients if each.done()])

    def check(self):
        venue = self.venue
        venue.wait_until_trading()
        self.insist("ops", "GET", "orders/?page_size=1")
        rows = venue.query("SELECT client_order_id, id, filled, status FROM market_order")
        stored = {row[0]: row for row in rows}
        assert len(stored) == len(rows), "an order was placed twice"
        assert not self.refused & stored.keys(), "an order that was refused with 503 was placed"
        traded = Counter()
        for buy, sell, qty in venue.query("SELECT buy_id, sell_id, qty FROM market_trade"):
            traded.update({buy: qty, sell: qty})
        assert traded, "the load should trade"
        for client_order_id, acknowledged in self.placed.items():
            _, order_id, filled, status = stored[client_order_id]
            assert order_id == acknowledged["id"]
            assert traded[order_id] == filled >= acknowledged["filled"]
            assert status == "cancelled" or order_id not in self.cancelled
        approvals = Counter(
            venue.query("SELECT subject FROM core_auditrow WHERE action = 'request.approved'")
        )
        assert {approvals[f"request MTP-{each}",] for each in self.approved} == {1}
        for each in self.approved:
            until(lambda each=each: self.insist("ops", "GET", f"requests/{each}/")[1]["engine"] != "waiting")
        check_history(venue)


@contextmanager
def under_load(venue, seed=1):
    load = Load(venue, seed)
    with ThreadPoolExecutor() as pool:
        load.clients = [pool.submit(load.approve), *(pool.submit(load.trade, *each) for each in TRADERS)]
        try:
            load.progress(10)
            yield load
            load.progress(10)
            until(lambda: load.approved)
        finally:
            load.done.set()
        for client in load.clients:
            client.result()
    load.check()
    print(f"{len(load.placed)} orders and {len(load.approved)} approvals; statuses {dict(load.statuses)}")


@contextmanager
def trading_by_fix(venue, seed):
    venue.python(add_connection)
    venue.start("gateway")
    chance, done, sent = random.Random(seed), threading.Event(), []

    def trade():
        while not done.wait(0.1):
            sent.append(f"fix{len(sent)}")
            more = {11: sent[-1], 55: chance.choice(SYMBOLS)}
            client.send("D", new_order(chance.choice([1, 2]), 200, f"10.0{chance.randrange(4)}", more))

    with quickfix_client(venue.folder, venue.environment["CHX_FIX_PORT"], "BENCH") as client:
        thread = threading.Thread(target=trade)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
        until(lambda: len({report[11] for report in client.reports}) == len(sent), 300)
        # So that the other clients' orders can change none of them while they are compared.
        until(
            lambda: venue.call("ops", "POST", "mass-cancel/", {"account": "AAAA", "reason": "Done"})[0] == 200
        )
        until(lambda: set({report[37]: report[151] for report in client.reports}.values()) == {"0"})
        orders = venue.query(
            "SELECT client_order_id, id, filled, status FROM market_order WHERE connection > 0"
        )
        reconcile(client.reports, orders)
        print(f"{len(orders)} of {len(sent)} FIX orders placed, with {len(client.reports)} reports")
        assert orders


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
