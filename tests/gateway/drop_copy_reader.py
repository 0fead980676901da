"""A drop copy's reader, for any test. It needs a port and a password, and shares no code with the gateway."""

import threading
import time
from contextlib import contextmanager, suppress

from tests.gateway.support import Firm
from tests.servers import wait_until


class DropCopyReader:
    """Gathers `reports` in a thread. After a broken link it logs on again, and asks for what it missed.

    It goes by sequence numbers alone, so a report that the gateway made twice is there twice.
    """

    def __init__(self, port, sender, password):
        self.reports, self.logons = [], 0
        self._firm, self._expected = Firm(port, sender, password), 1
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self):
        self._thread.start()
        wait_until(lambda: self.logons, 60)

    def stop(self):
        self._stop.set()
        self._firm.hang_up()
        self._thread.join()

    def about(self, order_id):
        return [report for report in self.reports if report[37] == order_id]

    def fills(self):
        return [report for report in self.reports if report.get(150) in ("1", "2")]

    def _run(self):
        while not self._stop.is_set():
            with suppress(OSError):
                self._read_until_closed()
            self._firm.hang_up()
            time.sleep(0.1)

    def _read_until_closed(self):
        message, has_asked = self._firm.log_on(), False
        while message and not self._stop.is_set():
            number, kind = int(message[34]), message[35]
            self._answer(message)
            if number == self._expected:
                self._expected = int(message[36]) if kind == "4" else number + 1
                if kind in ("8", "9"):
                    self.reports.append(message)
            elif number > self._expected and not has_asked:  # to the end, so this one comes again too
                self._firm.send("2", {7: self._expected, 16: 0})
                has_asked = True
            message = self._firm.read()

    def _answer(self, message):
        if message[35] == "A":
            self.logons += 1
        elif message[35] in ("0", "1"):
            self._firm.send("0", {112: message.get(112)})
        elif message[35] == "2":  # it has sent nothing but session messages
            self._firm.fill_gap(int(message[7]))


@contextmanager
def drop_copy_reader(*, port, sender, password, target="CHX"):
    """Takes the keys of `drop_copy` in demo.json."""
    assert target == "CHX"
    reader = DropCopyReader(port, sender, password)
    reader.start()
    try:
        yield reader
    finally:
        reader.stop()


def executions_in(reports):
    """The fills as `GET executions/` has them: by order and side, the shares and price of each in turn."""
    sides, found = {"1": "buy", "2": "sell", "5": "short", "6": "short_exempt"}, {}
    for report in reports:
        if report.get(150) in ("1", "2"):
            fill = (report[1], report[55], int(report[32]), report[31], report.get(30, "CHX"))
            found.setdefault((report[37], sides[report[54]]), []).append(fill)
    return found


def executions_listed(rows):
    """The same from the rows of `GET executions/`."""
    found = {}
    for row in sorted(rows, key=lambda row: row["id"]):
        fill = tuple(row[key] for key in ("account", "symbol", "qty", "price", "venue"))
        found.setdefault((row["order"], row["side"]), []).append(fill)
    return found
