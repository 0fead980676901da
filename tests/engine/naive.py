"""A slow book for one security that follows docs/trading-rules.md word for word.

It shares no code or idea with the engine: prices are decimals, all orders sit in one list, each pool is
sorted afresh for every trade, and every order is looked at after every command.
"""

from decimal import Decimal
from itertools import count

from tests.engine.support import ALPHA, OMEGA

GROUPS = {account: group for group in (ALPHA, OMEGA) for account in group["accounts"]}
REGULAR_END, LATE_END = 15 * 3600, 15 * 3600 + 15 * 60


def seconds(text):
    hours, minutes, whole = map(int, text.split(":"))
    return hours * 3600 + minutes * 60 + whole


def dollars(price):
    return price and f"{price:.4f}".removesuffix("0").removesuffix("0")


def tick_up(price):
    return price + Decimal("0.01" if price >= 1 else "0.0001")


def tick_down(price):
    return price - Decimal("0.01" if price > 1 else "0.0001")


def given(*prices):
    return [price for price in prices if price is not None]


def preventing_action(incoming, resting):
    """Takes the two `order` commands."""
    group = GROUPS.get(incoming["account"])
    if group is None or resting["account"] not in group["accounts"]:
        return None
    if [order.get("capacity", "principal") for order in (incoming, resting)].count("principal") == 1:
        return None
    if "sublevel" in incoming and incoming["sublevel"] != resting.get("sublevel"):
        return None
    action = incoming.get("mtp", group["action"])
    return None if action == "I" else action


def clashes(command):
    order = Order(command, 0)
    immediate, flags = order.tif in ("ioc", "fok"), order.flags
    return (
        (order.limit is None and (flags or order.size is not None))
        or (immediate and ("post_only" in flags or order.size is not None))
        or ("chx_only" in flags and (order.size is not None or "iso" in flags))
    )


class Order:
    def __init__(self, command, age):
        self.command = command
        self.id, self.buys = command["id"], command["side"] == "buy"
        self.flags, self.tif = command.get("flags", []), command.get("tif", "day")
        self.leaves, self.filled, self.shown = command["qty"], 0, 0
        self.limit = Decimal(command["price"]) if "price" in command else None
        self.working = self.display = self.swept = None
        self.size = command["display"] if command.get("display", self.leaves) < self.leaves else None
        self.age = self.turn = age

    def tamest(self, *prices):
        return (min if self.buys else max)(given(*prices), default=None)

    def boldest(self, *prices):
        return (max if self.buys else min)(given(*prices))

    def exceeds(self, price, bound):
        return bound is not None and (price > bound if self.buys else price < bound)


class NaiveBook:
    def __init__(self, round_lot, listed):
        self.round_lot, self.listed = round_lot, listed
        self.resting, self.events, self.ages = [], [], count()
        self.quotes, self.lower, self.upper, self.restricted = {}, None, None, False
        self.rules = {"fok": True, "fok_mtp": "reject", "mtp_by_size": False}
        self.blocked, self.limits, self.last_sale = set(), {}, None
        self.now, self.state, self.timer = 10 * 3600, "open", None

    def apply(self, command):
        self.events = []
        if command.get("mtp") in ("D", "S") and not self.rules["mtp_by_size"] and not clashes(command):
            return [("rejected", "invalid")]
        for self.now in range(self.now + 1, seconds(command.get("at", "00:00:00")) + 1):  # noqa: B020
            self.second_begins()
        getattr(self, f"on_{command['op']}")(command)
        self.settle()
        return self.events

    def second_begins(self):
        due = [order for order in self.resting if seconds(order.command.get("expires", "0:0:0")) == self.now]
        self.cancel_all(sorted(due, key=lambda order: order.age), "expired")
        if self.now == REGULAR_END:
            self.lower = self.upper = None
        if self.now == LATE_END:
            self.cancel_all(self.queue(True) + self.queue(False), "expired")
        if due or self.now in (REGULAR_END, LATE_END):
            self.settle()
        if self.timer == self.now and self.state == "halted":
            self.on_resume(None)
        elif self.timer == self.now:
            self.on_halt(None)
            self.timer = self.now + 300

    # The market

    def away(self, buys):
        """The best protected quote that a buy, or a sell, must respect."""
        if buys:
            return min((a for _, a in self.quotes.values() if a and a >= (self.lower or 0)), default=None)
        return max((b for b, _ in self.quotes.values() if b and b <= (self.upper or b)), default=None)

    def away_is_crossed(self):
        return len(given(self.away(True), self.away(False))) == 2 and self.away(False) > self.away(True)

    def band(self, buys):
        return self.upper if buys else self.lower

    def depth(self, buys):
        levels = {}
        for order in self.resting:
            if order.buys == buys and order.shown:
                levels.setdefault(order.display, []).append(order.shown)
        return [(price, sum(sizes), len(sizes)) for price, sizes in sorted(levels.items(), reverse=buys)]

    def national_best(self, buys):
        shares, ours = 0, None
        for price, qty, _ in self.depth(buys):
            shares += qty
            if shares >= self.round_lot and ours is None:
                ours = price
        return (max if buys else min)(given(ours, self.away(not buys)), default=None)

    def permitted(self, order):
        if self.restricted and order.command["side"] == "short" and self.national_best(True):
            return tick_up(self.national_best(True))
        return None

    def pools(self, buys):
        """(order, shares) in the sequence in which they trade."""
        parts = []
        for order in self.resting:
            if order.buys == buys:
                price = -order.working if buys else order.working
                parts.append(((price, 1, order.turn), order, order.shown))
                parts.append(
                    ((price, 3 if order.size == 0 else 2, order.age), order, order.leaves - order.shown)
                )
        return [(order, shares) for _, order, shares in sorted(parts, key=lambda part: part[0]) if shares]

    def queue(self, buys):
        return list(dict.fromkeys(order for order, _ in self.pools(buys)))

    # Commands

    def refusal(self):
        return "closed" if self.now >= LATE_END else "halted" if self.state == "halted" else None

    def on_order(self, command):
        order = Order(command, next(self.ages))
        flags = order.flags
        action = command.get("mtp") if command["account"] in GROUPS else "I"
        faults = {
            "incompatible": clashes(command),
            "blocked": command["account"] in self.blocked,
            self.refusal(): self.refusal(),
            "market_not_open": order.limit is None and self.now >= REGULAR_END,
            "fok_disabled": order.tif == "fok" and not self.rules["fok"],
            "fok_with_mtp": order.tif == "fok"
            and (command.get("mtp") in ("D", "S") or (self.rules["fok_mtp"] == "reject" and action != "I")),
            "duplicate_id": any(other.id == order.id for other in self.resting),
        }
        reason = next((reason for reason, applies in faults.items() if applies), None)
        if reason := reason or self.over_limit(
            command["account"], order.leaves, self.valued_at(order, order.limit)
        ):
            return self.events.append(("rejected", reason))
        self.events.append(("accepted", order.id))
        if "iso" in flags:
            order.swept = (self.away(order.buys), self.band(order.buys))
        self.execute(order, None if "iso" in flags else self.away(order.buys))

    def over_limit(self, account, qty, price):
        limits = self.limits.get(account, {})
        if qty > limits.get("max_qty", qty):
            return "max_qty"
        if "max_value" in limits and (price is None or qty * price > Decimal(limits["max_value"])):
            return "max_value"
        return None

    def valued_at(self, order, limit):
        if not order.buys:
            bids = [other.display for other in self.resting if other.buys and other.shown]
            return max(given(limit, self.away(False), *bids), default=self.last_sale)
        if limit:
            return limit
        price, found = None, 0
        offers = [other for other in self.resting if not other.buys and other.shown]
        for other in sorted(offers, key=lambda other: other.display):
            if found < order.leaves:
                price = other.display
                found += 0 if preventing_action(order.command, other.command) in ("O", "S") else other.shown
        if found < order.leaves:
            price = max(given(price, self.away(True) or self.upper), default=None)
        return (price or self.last_sale) and order.tamest(price or self.last_sale, self.upper)

    def note_sale(self, price, qty, iso):
        within_quotes = (self.away(False) or price) <= price <= (self.away(True) or price)
        if qty >= self.round_lot and within_quotes and not iso:
            self.last_sale = price

    def find(self, command):
        for order in self.resting:
            if (order.id, order.command["account"]) == (command["id"], command["account"]):
                return order
        return self.events.append(("rejected", "unknown_order"))

    def on_cancel(self, command):
        if order := self.find(command):
            self.cancel(order, "user", qty=command.get("qty"))

    def on_replace(self, command):
        if command["account"] in self.blocked:
            return self.events.append(("rejected", "blocked"))
        if not (order := self.find(command)):
            return
        leaves = command["qty"] - order.filled if "qty" in command else order.leaves
        limit = Decimal(command.get("price", order.limit))
        if leaves <= 0:
            return self.cancel(order, "user")
        reason = self.over_limit(command["account"], leaves + order.filled, self.valued_at(order, limit))
        if reason and not (limit == order.limit and leaves < order.leaves):
            return self.events.append(("rejected", reason))
        self.events.append(("replaced", order.id, leaves + order.filled, leaves, dollars(limit)))
        if limit == order.limit and leaves <= order.leaves:
            order.leaves, order.shown = leaves, min(order.shown, leaves)
        else:
            self.resting.remove(order)
            order.leaves, order.limit, order.swept = leaves, limit, None
            order.age = order.turn = next(self.ages)
            self.execute(order, self.away(order.buys))

    def on_cross(self, command):
        id, qty, price = command["id"], command["qty"], Decimal(command["price"])
        accounts = command["buy_account"], command["sell_account"]
        faults = [
            self.blocked.intersection(accounts) and "blocked",
            self.refusal(),
            *(self.over_limit(account, qty, price) for account in accounts),
        ]
        if fault := next(filter(None, faults), None):
            return self.events.append(("rejected", fault))
        protected = not command.get("flags") and not self.away_is_crossed()
        self.events.append(("accepted", id))
        if not (self.lower or price) <= price <= (self.upper or price):
            reason = "price_band"
        elif any(o.shown and (o.display >= price if o.buys else o.display <= price) for o in self.resting):
            reason = "inside_book"
        elif protected and not (self.away(False) or price) <= price <= (self.away(True) or price):
            reason = "away_market"
        else:
            self.note_sale(price, qty, command.get("flags"))
            return self.events.append(("trade", id, id, dollars(price), qty))
        self.events.append(("cancelled", id, qty, reason, None))

    def on_quote(self, command):
        self.quotes[command["venue"]] = [key in command and Decimal(command[key]) for key in ("bid", "ask")]

    def on_bands(self, command):
        if self.now < REGULAR_END:
            self.lower, self.upper = Decimal(command["lower"]), Decimal(command["upper"])

    def on_short_restriction(self, command):
        self.restricted = command["on"]

    def on_rules(self, command):
        self.rules |= command

    def on_halt(self, command):
        self.set_state("halted")
        self.timer = None
        self.cancel_all(self.queue(True) + self.queue(False), "halt")

    def on_resume(self, command):
        self.set_state(self.state_by_quotes())

    def on_mass_cancel(self, command):
        orders = self.queue(True) + self.queue(False)
        self.cancel_all(
            [order for order in orders if order.command["account"] == command["account"]], "exchange"
        )

    def on_block(self, command):
        self.blocked.update(command["accounts"])
        theirs = [order for order in self.resting if order.command["account"] in self.blocked]
        self.cancel_all(sorted(theirs, key=lambda order: order.age), command.get("reason", "kill_switch"))

    def on_unblock(self, command):
        self.blocked.difference_update(command["accounts"])

    def on_order_limits(self, command):
        self.limits |= dict.fromkeys(command["accounts"], command)

    # Matching

    def cancel(self, order, reason, contra=None, qty=None):
        qty = min(qty or order.leaves, order.leaves)
        order.leaves -= qty
        order.shown = min(order.shown, order.leaves)
        self.events.append(("cancelled", order.id, qty, reason, contra and contra.id))
        self.resting = [order for order in self.resting if order.leaves]

    def cancel_all(self, orders, reason):
        for order in orders:
            self.cancel(order, reason)

    def execute(self, order, away, repriced=False):
        permitted = self.permitted(order)
        bound = order.tamest(
            order.limit, self.band(order.buys), permitted, None if self.away_is_crossed() else away
        )

        def reachable():
            return [part for part in self.pools(not order.buys) if not order.exceeds(part[0].working, bound)]

        if order.tif == "fok" and self.on_paper(order, reachable()) < order.leaves:
            return self.cancel(order, "fok")
        if "post_only" in order.flags and reachable():
            return self.cancel(order, "post_only")
        hit = []
        while order.leaves and reachable():
            other, shares = reachable()[0]
            if self.meet(order, other, min(shares, order.leaves)) and other.size and other not in hit:
                hit.append(other)
        for other in hit:
            self.refresh(other)
        if not order.leaves:
            return
        if order.limit is None or order.tif == "ioc":
            return self.cancel(order, "ioc")
        order.working, order.display, reason = self.table(order, away, permitted)
        if reason:
            return self.cancel(order, reason)
        order.shown = order.leaves if order.size is None else min(order.size, order.leaves)
        self.resting.append(order)
        if repriced or (order.display or order.working) != order.limit:
            self.report(order)

    def on_paper(self, order, parts):
        total = 0
        for other, shares in parts:
            action = preventing_action(order.command, other.command)
            if action in ("N", "B"):
                break
            total += 0 if action else shares
        return total

    def meet(self, order, other, qty):
        """Returns whether they traded."""
        if action := preventing_action(order.command, other.command):
            self.events.append(("prevented", order.id, other.id, action, dollars(other.working), qty))
            ours, theirs = order.leaves, other.leaves
            if action == "D":
                self.cancel(other, "mtp", order, qty=ours)
                self.cancel(order, "mtp", other, qty=theirs)
            if action in "OB" or (action == "S" and theirs <= ours):
                self.cancel(other, "mtp", order)
            if action in "NB" or (action == "S" and ours <= theirs):
                self.cancel(order, "mtp", other)
            return False
        self.events.append(("trade", order.id, other.id, dollars(other.working), qty))
        self.note_sale(other.working, qty, "iso" in order.flags)
        other.shown = max(0, other.shown - qty)
        for party in (order, other):
            party.leaves -= qty
            party.filled += qty
        self.resting = [order for order in self.resting if order.leaves]
        return True

    def refresh(self, order):
        if order.shown < order.command.get("refresh_below", 1) and order.leaves > order.shown:
            if order.exceeds(order.display, self.permitted(order)):
                return self.cancel(order, "short_sale")
            order.shown, order.turn = min(order.size, order.leaves), next(self.ages)

    # Sliding

    def table(self, order, away, permitted):
        """The working price, the display price, and why the order cannot go there."""
        cap = order.tamest(order.limit, self.band(order.buys))
        if "chx_only" in order.flags:
            if permitted:
                return order.tamest(cap, permitted), order.tamest(cap, permitted), None
            behind = away and (tick_down if order.buys else tick_up)(away)
            return order.tamest(cap, away), order.tamest(cap, behind), "away_market" if behind == 0 else None
        if order.size is not None and cap != order.limit:
            reason = "price_band"
        elif order.exceeds(cap, permitted):
            reason = "short_sale"
        else:
            reason = "away_market" if order.size != 0 and (cap == away or order.exceeds(cap, away)) else None
        return (order.tamest(order.limit, away), None, reason) if order.size == 0 else (cap, cap, reason)

    def binding_away(self, order):
        """An ISO has cleared the quote that it met, so that one does not push it back."""
        if order.swept != (self.away(order.buys), self.band(order.buys)):
            order.swept = None
        return None if order.swept else self.away(order.buys)

    def report(self, order):
        self.events.append(("repriced", order.id, dollars(order.working), dollars(order.display)))

    def settle(self):
        mark = None
        while mark != len(self.events):
            mark = len(self.events)
            for order in sorted(self.resting, key=lambda order: (not order.buys, order.age)):
                self.retreat(order)
            for order in sorted(self.resting, key=lambda order: order.age):
                working = self.table(order, self.binding_away(order), self.permitted(order))[0]
                if order.leaves and order.exceeds(working, order.working):
                    self.resting.remove(order)
                    self.execute(order, self.away(order.buys), repriced=True)
        if self.state != "halted":
            self.set_state(self.state_by_quotes())

    def retreat(self, order):
        working, display, reason = self.table(order, self.binding_away(order), self.permitted(order))
        if order.display and not order.exceeds(order.display, self.band(order.buys)):
            display = order.boldest(display, order.display)
            working = order.boldest(working, display)
        elif reason:
            return self.cancel(order, reason)
        if (working, display) != (order.working, order.display) and not order.exceeds(working, order.working):
            order.working, order.display = working, display
            self.report(order)

    def state_by_quotes(self):
        bid, offer = self.national_best(True), self.national_best(False)
        if self.upper is None:
            return "open"
        if bid == self.upper or offer == self.lower:
            return "limit"
        return "straddle" if (bid and bid < self.lower) or (offer and offer > self.upper) else "open"

    def set_state(self, state):
        if state != self.state:
            self.state = state
            self.timer = self.now + 15 if state == "limit" and self.listed else None
            self.events.append(("status", state))
