"""QuickFIX, set up from the example in docs/fix.md, and checking all against its FIX 4.2 dictionary."""

import re
import sys
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import quickfix

from tests.gateway.support import HEADER
from tests.servers import wait_until

DICTIONARY = Path(sys.prefix, "share/quickfix/FIX42.xml")

EXAMPLE = re.search(r"```ini\n(.*?)```", (Path(__file__).parents[2] / "docs/fix.md").read_text(), re.DOTALL)[
    1
]


class Client(quickfix.Application):
    def __init__(self, password):
        super().__init__()
        self.password, self.reports, self.complaints, self.is_logged_on = password, [], [], False

    def onCreate(self, session):
        self.session = quickfix.SessionID("FIX.4.2", session.getSenderCompID().getValue(), "CHX")

    def onLogon(self, session):
        self.is_logged_on = True

    def onLogout(self, session):
        self.is_logged_on = False

    def toAdmin(self, message, session):
        kind = message.getHeader().getField(35)
        if kind == "A" and self.password:
            message.setField(554, self.password)
        if kind == "3":
            self.complaints.append(message.toString())

    def fromAdmin(self, message, session):
        if message.getHeader().getField(35) == "3":
            self.complaints.append(message.toString())

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        pairs = (field.split("=", 1) for field in message.toString().split("\x01")[:-1])
        self.reports.append({int(tag): value for tag, value in pairs})

    def send(self, kind, fields):
        message = quickfix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in fields.items():
            if value is not None:
                (message.getHeader() if tag in HEADER else message).setField(tag, str(value))
        quickfix.Session.sendToTarget(message, self.session)

    def about(self, client_id):
        return [report for report in self.reports if report.get(11) == client_id]


@contextmanager
def quickfix_client(folder, port, sender, password=None, **more):
    """`more` are further lines of its configuration."""
    config = EXAMPLE + "".join(f"{name}={value}\n" for name, value in more.items())
    # This build lacks NonStopSession, and would reset its numbers in a test that runs over midnight UTC.
    start = datetime.now(UTC) - timedelta(hours=1)
    for name, value in {
        "StartTime": f"{start:%H:%M:%S}",
        "EndTime": f"{start - timedelta(seconds=1):%H:%M:%S}",
        "SocketConnectPort": port,
        "SenderCompID": sender,
        "FileStorePath": folder,
        "ReconnectInterval": 1,
        "DataDictionary": DICTIONARY,
    }.items():
        config, count = re.subn(f"(?m)^{name}=.*", f"{name}={value}", config)
        assert count == 1, name
    (folder / f"{sender}.cfg").write_text(config)
    client, settings = Client(password), quickfix.SessionSettings(str(folder / f"{sender}.cfg"))
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        wait_until(lambda: client.is_logged_on, 120)
        yield client
    finally:
        initiator.stop()
    assert client.complaints == []


@cache
def _stock_dictionary():
    return quickfix.DataDictionary(str(DICTIONARY))


def check_against_stock_dictionary(fields):
    """Raises what QuickFIX would reject the message for."""
    dictionary = _stock_dictionary()
    text = "".join(f"{tag}={value}\x01" for tag, value in fields.items())
    dictionary.validate(quickfix.Message(text, dictionary))


def reconcile(reports, orders):
    """`orders` are rows of ClOrdID, id, shares filled and status. Every report must be there, once."""
    assert len({report[17] for report in reports}) == len(reports)
    told = {}
    for report in reports:
        if report[150] != "8":
            told.setdefault(report[37], []).append(report)
    assert sorted(told) == sorted(order[1] for order in orders)
    assert len({order[0] for order in orders}) == len(orders)
    for client_id, order_id, filled, status in orders:
        first, *later = told[order_id]
        assert (first[150], first[11]) == ("0", client_id)
        last = told[order_id][-1]
        assert sum(int(each[32]) for each in later if each[150] in "12") == int(last[14]) == filled
        assert {"2": "filled", "4": "cancelled", "C": "cancelled"}.get(last[39], "open") == status
