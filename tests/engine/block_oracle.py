"""Judges a flow by the promise of a block: no order of the account rests, routes or trades here."""

from collections import Counter


class BlockOracle:
    """Knows who is blocked from the commands, and which shares are away from the events."""

    def __init__(self):
        self.blocked, self.accounts, self.away = set(), {}, Counter()
        self.stopped = set()  # the ids that were open at a block, which an unblock must not revive

    def judge(self, command, events, shares, seen):
        """`shares` are the open shares by id, after the command."""
        if command["op"] in ("order", "cross"):
            names = ("account", "buy_account", "sell_account")
            self.accounts[command["id"]] = {command[name] for name in names if name in command}
        elif command["op"] == "unblock":
            self.blocked -= set(command["accounts"])
        elif command["op"] == "block":
            self.blocked |= set(command["accounts"])
        self.stopped |= {id for id, accounts in self.accounts.items() if accounts & self.blocked}
        for event in events:
            kind = event["event"]
            if kind in ("accepted", "replaced", "repriced", "trade", "prevented", "route"):
                assert not self.stopped & set(map(event.get, ("id", "incoming", "resting", "buy", "sell"))), (
                    event
                )
            if kind in ("route", "away_trade", "returned", "released"):
                self.away[event["id"]] += event["qty"] if kind == "route" else -event["qty"]
            elif command["op"] == "block" and kind == "cancel_held":
                assert event["qty"] == self.away[event["id"]]
                seen["blocked_away"] += 1
            elif command["op"] == "block" and kind == "cancelled":
                seen["blocked_cross"] += event["id"].startswith("x")
        if command["op"] == "block":
            assert all(
                qty == self.away[id]
                for id, qty in shares.items()
                if self.accounts[id] & set(command["accounts"])
            )
