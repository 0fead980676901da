"""Takes the venue from one trading day to the next, with MTP changes that fall due on the way.

The demo's clock is set in the database and not by the API, which would also push the groups: at a real
cut-off or open, nothing happens but that time passes.
"""

from datetime import UTC, date, datetime, time, timedelta

import msgspec

from benchmarks.cluster import until
from core.clock import CHICAGO
from market.transport import messages
from tests.chaos.load import enable_body, order_body, spare_account
from tests.market.trading import SIGNED

CUT_OFF, OPEN = time(5, 30), time(6)
# One on each shard, and left alone by the load.
QUIET_SYMBOLS = ["PRAI", "IDLE"]


def add_quiet_security():
    from market.models import Security

    Security.objects.create(symbol="IDLE", name="Idle Sample Works")


class Nights:
    def __init__(self, venue, load):
        self.venue, self.load = venue, load
        status = self._ask("ops", "GET", "status/")
        # Every day that has opened, and then the next.
        self.days = [date.fromisoformat(status[key]) for key in ("trading_day", "next_trading_day")]
        self.disabled_from = {}
        self._grouped = self._too_late = None  # pairs of accounts, from the last night

    def _ask(self, *arguments):
        status, answer = self.load.insist(*arguments)
        assert status in (200, 201), (status, answer, arguments)
        return answer

    def set_clock(self, time_of_day, seconds_before=0):
        """On the day that is about to open."""
        moment = datetime.combine(self.days[-1], time_of_day, CHICAGO) - timedelta(seconds=seconds_before)
        self._offset = moment - datetime.now(UTC)
        self.venue.change('UPDATE core_democlock SET "offset" = %s', self._offset)

    def is_before(self, time_of_day):
        return datetime.now(UTC) + self._offset < datetime.combine(self.days[-1], time_of_day, CHICAGO)

    def wait_until_after(self, time_of_day):
        until(lambda: not self.is_before(time_of_day))

    def begin(self):
        """Files two requests to enable, and one to disable that nobody will decide."""
        self._pairs = [(spare_account(), spare_account()) for _ in range(2)]
        self._requests = [self._ask("alpha", "POST", "requests/", enable_body(*each)) for each in self._pairs]
        if self._grouped:
            body = {"kind": "disable", "accounts": list(self._grouped), **SIGNED}
            status, answer = self.load.insist("alpha", "POST", "requests/", body)
            assert status == 201, answer
            self.disabled_from |= dict.fromkeys(self._grouped, self.days[-1])
            self._expect(self._grouped, prevented=True)
        self.load.approve_request(self._requests[0])
        self._expect(self._pairs[0], prevented=False)
        self.set_clock(CUT_OFF, 20 * 60)

    def approve_second(self):
        """Before the cut-off it is in time for this day, and after it for the next."""
        self._second_is_in_time = self.is_before(CUT_OFF)
        self.load.approve_request(self._requests[1])

    def end(self):
        """After the open: trades show which changes the engines have."""
        self._expect(self._pairs[0], prevented=True)
        self._expect(self._pairs[1], prevented=self._second_is_in_time)
        if self._grouped:
            self._expect(self._grouped, prevented=False)
        if self._too_late:
            self._expect(self._too_late, prevented=True)
        self._grouped = self._pairs[0]
        self._too_late = None if self._second_is_in_time else self._pairs[1]
        self.set_clock(time(9))
        self.days.append(date.fromisoformat(self._ask("ops", "GET", "status/")["next_trading_day"]))

    def _expect(self, pair, *, prevented):
        for symbol in QUIET_SYMBOLS:
            resting = self.load.place("alpha", order_body(pair[0], "sell", symbol=symbol))
            incoming = self.load.place("alpha", order_body(pair[1], "buy", symbol=symbol))
            outcome = (incoming["filled"], incoming["reason"] == "mtp")
            assert outcome == ((0, True) if prevented else (100, False)), (pair, self.days, incoming)
            if prevented:
                self.load.cancel("alpha", resting)

    def check(self):
        """Each engine opened each day with every change that was due by then, and with no other."""
        due = {}
        for number, accounts in self.load.approved.items():
            request = self._ask("ops", "GET", f"requests/{number}/")
            day = self._first_day(request)
            assert request["effective_date"] == day.isoformat(), request
            due |= dict.fromkeys(accounts, day)
        for shard in self.venue.shards:
            opened = self._grouped_by_day(shard)
            assert list(opened) == self.days[:-1]
            for day, grouped in opened.items():
                wanted = {each for each in due if due[each] <= day < self.disabled_from.get(each, date.max)}
                assert grouped & due.keys() == wanted, f"shard {shard} opened {day} with the wrong groups"

    def _first_day(self, request):
        received, approved = (datetime.fromisoformat(request[key]) for key in ("received_at", "decided_at"))
        return next(
            day
            for day in self.days
            if day > received.astimezone(CHICAGO).date()
            and approved < datetime.combine(day, CUT_OFF, CHICAGO)
        )

    def _grouped_by_day(self, shard):
        staged, opened = {}, {}
        sql = f"SELECT entries, events FROM market_batch WHERE shard = {shard} AND lasting ORDER BY number"
        for entries, events in self.venue.query(sql):
            for entry in msgspec.json.decode(entries, type=list[messages.Entry]):
                if (command := msgspec.json.decode(entry.command))["op"] == "groups":
                    accounts = {each for group in command["groups"] for each in group["accounts"]}
                    staged[command["day"], command["version"]] = accounts
            for event in msgspec.json.decode(events):
                if event["event"] == "day":
                    opened[date.fromisoformat(event["date"])] = staged[event["groups_day"], event["version"]]
        return opened
