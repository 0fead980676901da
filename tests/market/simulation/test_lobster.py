"""Reading LOBSTER message files, and replaying them through the engine."""

import csv
import json
import os
from pathlib import Path

import pytest

from engine import Engine, decode, parse_price
from market.simulation import lobster
from market.simulation.lobster import Execution, Kind, LobsterError, Report, Row

DATA = Path(os.environ.get("CHX_MARKET_DATA", ""))
AAPL = DATA / "AAPL_2012-06-21_34200000_37800000_message_50.csv"
AAPL_TOP = DATA / "AAPL_2012-06-21_34200000_37800000_orderbook_50_top1.csv"
needs_aapl = pytest.mark.skipif(
    not (AAPL.exists() and AAPL_TOP.exists()),
    reason="LOBSTER's AAPL sample has no licence to be shipped: set CHX_MARKET_DATA to a folder with it",
)

PLAIN = "34200.004241176,1,101,300,1005000,1\n34201.5,4,101,100,1005000,1\n"
HALF_PAST_EIGHT_NS = 30_600 * 10**9
PLAIN_ROWS = [
    Row(HALF_PAST_EIGHT_NS + 4_241_176, Kind.NEW, 101, 300, 1_005_000, 1),
    Row(HALF_PAST_EIGHT_NS + 1_500_000_000, Kind.VISIBLE_EXECUTION, 101, 100, 1_005_000, 1),
]
FORMS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16, unmarked": PLAIN.encode("utf-16-be"),
    "CRLF and blank lines": PLAIN.replace("\n", "\r\n\r\n,,,,,\r\n"),
    "spaces": PLAIN.replace(",", " , "),
    "quotes": '"' + PLAIN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons, decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "title and header": f"Übersicht, 2012\nTime,Type,Order ID,Size,Price,Direction\n{PLAIN}".encode("cp1252"),
    "columns moved": "time,type,size,order_id,price,direction\n"
    + PLAIN.replace("101,300", "300,101").replace("101,100,", "100,101,"),
    "seventh column": PLAIN.replace("\n", ",null\n"),
    "exponent": PLAIN.replace("34201.5", "3.42015E+04"),
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "messages.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lobster.read(path)

    return read


def steps_of(rows):
    return list(lobster.steps(rows, symbol="XYZ", account="SIM", prefix="r-"))


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_file_is_read_however_it_was_saved(read, content):
    assert read(content) == PLAIN_ROWS


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("34202,1,102,ten,1005000,1", "size 'ten'"),
        ("34202,1,102,1.000,1005000,1", "size '1.000'"),
        ("34202,1,102,0,1005000,1", "size 0"),
        ("34202,1,102,10,100.00,1", "price '100.00' is not a whole number of 1/10,000"),
        ("34202,8,102,10,1005000,1", "type 8"),
        ("34202,1,102,10,1005000,0", "direction 0"),
        ("34202,7,0,0,2,-1", "halt marker"),
        ("34202,1,102", "has 3 values"),
        ("09:30:02,1,102,10,1005000,1", "time '09:30:02'"),
        ("86400,1,102,10,1005000,1", "time '86400'"),
        ("34199,1,102,10,1005000,1", "sort the rows"),
    ],
)
def test_malformed_row_is_named_with_its_line(read, row, message):
    with pytest.raises(LobsterError, match=f"^Line 4: .*{message}"):
        read(f"{PLAIN}\n{row}\n")


def test_broken_first_row_is_not_taken_for_a_heading(read):
    with pytest.raises(LobsterError, match=r"^Line 1: the time '#N/A'"):
        read(PLAIN.replace("34200.004241176", "#N/A"))


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "no message rows"), ("time,type\n", "no message rows"), (b"PK\x03\x04", "archive")],
)
def test_file_without_rows_is_refused(read, content, message):
    with pytest.raises(LobsterError, match=message):
        read(content)


def test_missing_file_is_refused(tmp_path):
    with pytest.raises(LobsterError, match=r"Cannot read .*absent\.csv"):
        lobster.read(tmp_path / "absent.csv")


def test_file_over_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(lobster, "MAX_FILE_BYTES", len(PLAIN) - 1)
    with pytest.raises(LobsterError, match="larger than"):
        read(PLAIN)


def test_each_type_of_row_becomes_its_command(read):
    more = (
        "34202,2,101,50,1005000,1\n34202,3,101,150,1005000,1\n34202,5,0,9,1005050,1\n34202,6,-1,9,1005000,1\n"
    )
    halt = "34203,7,0,0,-1,-1\n34204,7,0,0,0,-1\n34205,7,0,0,1,-1\n"
    steps = steps_of(read(PLAIN + more + halt))
    order = {"op": "order", "account": "SIM", "symbol": "XYZ", "price": "100.50", "mtp": "I"}
    assert [step.command for step in steps] == [
        order | {"id": "r-101", "side": "buy", "qty": 300, "tif": "day"},
        order | {"id": "r-x2", "side": "sell", "qty": 100, "tif": "ioc"},
        {"op": "cancel", "id": "r-101", "account": "SIM", "qty": 50},
        {"op": "cancel", "id": "r-101", "account": "SIM"},
        {"op": "halt", "symbol": "XYZ"},
        {"op": "resume", "symbol": "XYZ"},
    ]
    assert (steps[1].time_ns, steps[1].execution) == (
        PLAIN_ROWS[1].time_ns,
        Execution("r-101", "100.50", 100),
    )


def test_orders_from_before_the_file_enter_ahead_of_later_ids(read):
    rows = read(PLAIN + "34202,2,7,20,1005000,1\n34203,3,7,30,1005000,1\n34204,3,900,5,1010000,-1\n")
    orders = [step.command for step in steps_of(rows) if step.command.get("tif") == "day"]
    assert [(order["id"], order["qty"]) for order in orders] == [("r-7", 50), ("r-101", 300), ("r-900", 5)]


def test_id_entered_twice_gives_two_orders(read):
    steps = steps_of(read("34200,1,5,10,1005000,1\n34201,1,5,10,1005000,1\n34202,3,5,10,1005000,1\n"))
    assert [step.command["id"] for step in steps] == ["r-5", "r-5.2", "r-5.2"]


def test_execution_that_passes_over_the_queue_is_not_reproduced(read):
    rows = read(PLAIN + "34202,1,102,100,1005000,1\n34203,4,102,100,1005000,1\n")
    assert lobster.replay(rows) == Report(rows=4, commands=4, executions=2, reproduced=1)


def test_progress_adds_up_to_the_rows(read):
    progress = []
    lobster.replay(
        read("".join(f"34200,1,{id},1,1005000,1\n" for id in range(2500))), on_progress=progress.append
    )
    assert progress == [1000, 1000, 500]


@pytest.fixture(scope="module")
def aapl_rows():
    return lobster.read(AAPL)


@needs_aapl
@pytest.mark.slow
def test_aapl_executions_are_reproduced(aapl_rows):
    report = lobster.replay(aapl_rows)
    assert (report.rows, report.executions, report.reproduced) == (91_997, 4067, 4001)


@needs_aapl
@pytest.mark.slow
def test_aapl_top_of_book_is_reproduced(aapl_rows):
    engine = Engine()
    engine.apply(decode('{"op": "security", "symbol": "XYZ"}'))
    engine.apply(decode('{"op": "day", "date": "2012-06-21"}'))
    waiting = steps_of(aapl_rows)[::-1]
    agreed = 0
    for index, recorded in enumerate(csv.reader(AAPL_TOP.read_text().splitlines())):
        while waiting and waiting[-1].row == index:
            engine.apply(decode(json.dumps(waiting.pop().command)))
        depth = engine.depth("XYZ", 1)
        top = [(parse_price(level["price"]) // 10, level["qty"]) for level in depth["asks"] + depth["bids"]]
        ask, ask_size, bid, bid_size = map(int, recorded)
        agreed += top == [(ask, ask_size), (bid, bid_size)]
    assert agreed == 89_886
