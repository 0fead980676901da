"""Sends commands straight to a host, with no Redis between, and reads its journal."""

import json
import time
from itertools import count

from market import journal
from market.transport import messages

_ids = count()
QUOTE = {"op": "quote", "symbol": "XYZ", "bid": "99.98", "ask": "100.02", "bid_size": 100, "ask_size": 100}


def envelope(*commands, seconds=5, **origin):
    entries = [messages.entry(command, **origin) for command in commands]
    return messages.Envelope(f"e{next(_ids)}", time.time() + seconds, entries)


def sell(order_id, **more):
    terms = {"account": "AAAA", "symbol": "XYZ", "side": "sell", "qty": 100, "price": "10.00", **more}
    return {"op": "order", "id": order_id, **{key: value for key, value in terms.items() if value}}


def send(host, *commands, **options):
    sent = envelope(*commands, **options)
    return host.process([sent])[sent.id]


def run(host, *envelopes):
    host.process(list(envelopes), lambda: True)


def journaled():
    return [event for batch in journal.batches_after(1, 0) for event in json.loads(bytes(batch.events))]
