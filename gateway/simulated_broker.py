"""A simulated routing broker and away market, for the demo and for tests. It executes nothing real."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from gateway.fix import codes, tags
from gateway.fix.framing import Framer, Message, OverLimit, fields
from gateway.fix.session import Session, State
from gateway.messages import exec_ids
from gateway.messages.execution_reports import ORDER_REJECT_REASONS

SENDER = "SIMULATED"
HEARTBEAT_SECONDS = 10
TURN_SECONDS = 0.2
MAX_REMEMBERED = 10_000
# The status of a route that it has never heard of.
_UNKNOWN = fields(
    {
        tags.EXEC_ID: exec_ids.STATUS,
        tags.EXEC_TRANS_TYPE: codes.TRANSACTION_STATUS,
        tags.EXEC_TYPE: codes.REJECTED,
        tags.ORD_STATUS: codes.REJECTED,
        tags.ORD_REJ_REASON: ORDER_REJECT_REASONS["unknown_order"],
        tags.LEAVES_QTY: 0,
        tags.CUM_QTY: 0,
        tags.AVG_PX: 0,
    }
)


class SimulatedBroker:
    def __init__(self, address: tuple[str, int], password: str, fills: Callable[[int], int]) -> None:
        """`fills` is given an order's shares, and says how many of them execute, at its limit."""
        self._address, self._password, self._fills = address, password, fills
        self._filled: dict[str, tuple[int, int, str]] = {}  # by ClOrdID: shares, those executed, the price

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            with suppress(OSError, OverLimit), socket.create_connection(self._address, TURN_SECONDS) as link:
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._serve(link, stop)
            stop.wait(TURN_SECONDS)

    def _serve(self, link: socket.socket, stop: threading.Event) -> None:
        session, framer = Session(SENDER, "CHX"), Framer()
        credentials = fields({tags.RESET_SEQ_NUM: codes.YES, tags.PASSWORD: self._password})
        session.request_logon(time.time(), HEARTBEAT_SECONDS, credentials)
        while not stop.is_set():
            link.sendall(b"".join(each for each in session.output if isinstance(each, bytes)))
            session.output, session.record = [], []
            if session.state is State.CLOSING:
                return
            with suppress(TimeoutError):
                if not (data := link.recv(1 << 16)):
                    return
                for message in framer.feed(data):
                    for request in session.receive(message, time.time()):
                        for body in self._answers(request):
                            session.send(tags.EXECUTION_REPORT, body, time.time())
            session.tick(time.time())

    def _answers(self, request: Message) -> list[str]:
        """The execution reports for a route, or for a request for its status."""
        kind = request[tags.MSG_TYPE]
        if kind not in (tags.NEW_ORDER, tags.STATUS_REQUEST):
            return []
        route_id = request[tags.CL_ORD_ID]
        if kind == tags.NEW_ORDER:
            qty = int(request[tags.ORDER_QTY])
            self._filled[route_id] = qty, self._fills(qty), request[tags.PRICE]
            if len(self._filled) > MAX_REMEMBERED:
                del self._filled[next(iter(self._filled))]
        about = {
            tags.ORDER_ID: route_id,
            tags.CL_ORD_ID: route_id,
            tags.SYMBOL: request[tags.SYMBOL],
            tags.SYMBOL_SFX: request.get(tags.SYMBOL_SFX),
            tags.SIDE: request[tags.SIDE],
            tags.TEXT: "Simulated",
        }
        outcomes = _outcomes(route_id, *self._filled[route_id]) if route_id in self._filled else [_UNKNOWN]
        return [fields(about) + outcome for outcome in outcomes]


def _outcomes(route_id: str, qty: int, filled: int, price: str) -> list[str]:
    """A fill, a cancel of the rest, or both. Asked again, it gives the same ExecIDs, in case one was lost."""

    def report(number: int, status: str, more: dict[str, object]) -> str:
        common = {
            tags.ORDER_QTY: qty,
            tags.CUM_QTY: filled,
            tags.EXEC_ID: f"{route_id}-{number}",
            tags.EXEC_TRANS_TYPE: codes.TRANSACTION_NEW,
            tags.EXEC_TYPE: status,
            tags.ORD_STATUS: status,
        }
        return fields(common | more)

    outcomes = []
    if filled:
        fill = {
            tags.LAST_SHARES: filled,
            tags.LAST_PX: price,
            tags.AVG_PX: price,
            tags.LEAVES_QTY: qty - filled,
            tags.LAST_MKT: SENDER,
        }
        outcomes.append(report(1, codes.FILLED if filled == qty else codes.PARTLY_FILLED, fill))
    if filled < qty:
        outcomes.append(report(2, codes.CANCELLED, {tags.LEAVES_QTY: 0, tags.AVG_PX: price if filled else 0}))
    return outcomes
