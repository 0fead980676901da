"""Drives an engine through its public names, in the protocol's own words."""

import json
import os

from engine import Engine, decode

SEEDS = int(os.environ.get("CHX_SEEDS", 24))
MONDAY, TUESDAY, WEDNESDAY = "2013-12-02", "2013-12-03", "2013-12-04"
ALPHA = {"id": "G1", "action": "N", "accounts": ["AAAA", "BBBB"]}
OMEGA = {"id": "G2", "action": "O", "accounts": ["WXYZ"]}


class Desk:
    def __init__(self):
        self.engine = Engine()

    def line(self, line):
        return [event.to_dict() for event in self.engine.apply(decode(line))]

    def send(self, op, **keys):
        return self.line(json.dumps({"op": op, **keys}))

    def order(self, id, side, qty, price=None, account="X", **keys):
        if price is not None:
            keys["price"] = price
        return self.send("order", id=id, account=account, symbol="XYZ", side=side, qty=qty, **keys)

    def queue(self, side):
        return [(entry["id"], entry["qty"]) for entry in self.send("book", symbol="XYZ")[0][side]]

    def state(self):
        """All that is saved, but for the count of commands."""
        return json.loads(self.engine.save())["state"] | {"seq": None}


def open_desk():
    """Monday at 10:00, with XYZ open and two groups in force. The next command is number 5."""
    desk = Desk()
    desk.send("security", symbol="XYZ")
    desk.send("groups", day=MONDAY, version=1, groups=[ALPHA, OMEGA])
    desk.send("day", date=MONDAY)
    desk.send("primary_open", symbol="XYZ", at="10:00:00")
    return desk


def pick(events, kind, *keys):
    return [tuple(event[key] for key in keys) for event in events if event["event"] == kind]


def rejection(events):
    (event,) = events
    assert event["event"] == "rejected"
    return event["reason"]
