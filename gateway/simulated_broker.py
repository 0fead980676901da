"""A simulated routing broker and away market, for the demo and for tests. It executes nothing real."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from gateway.fix import tags
from gateway.fix.framing import Framer, Message, OverLimit
from gateway.fix.session import Session, State

SENDER = "SIMULATED"
HEARTBEAT_SECONDS = 10
TURN_SECONDS = 0.2
MAX_REMEMBERED = 10_000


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
        session.request_logon(time.time(), HEARTBEAT_SECONDS, f"141=Y\x01554={self._password}\x01")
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
        kind, bodies = request[tags.MSG_TYPE], []
        if kind not in (tags.NEW_ORDER, tags.STATUS_REQUEST):
            return []
        client_id = request[tags.CL_ORD_ID]
        about = (
            f"37={client_id}\x0111={client_id}\x0155={request[tags.SYMBOL]}\x0154={request[tags.SIDE]}\x01"
        )
        about += "58=Simulated\x01"
        if kind == tags.NEW_ORDER:
            qty = int(request[tags.ORDER_QTY])
            self._filled[client_id] = qty, self._fills(qty), request[tags.PRICE]
            if len(self._filled) > MAX_REMEMBERED:
                del self._filled[next(iter(self._filled))]
        elif client_id not in self._filled:
            return [f"{about}17=0\x0120=3\x01150=8\x0139=8\x01103=5\x01151=0\x0114=0\x016=0\x01"]
        qty, filled, price = self._filled[client_id]
        about += f"38={qty}\x0114={filled}\x01"
        if filled:
            # Given again under the same ExecID when it is asked for, in case the first was lost.
            status = "2" if filled == qty else "1"
            bodies.append(
                f"{about}17={client_id}-1\x0120=0\x01150={status}\x0139={status}\x0132={filled}\x01"
                f"31={price}\x016={price}\x01151={qty - filled}\x0130={SENDER}\x01"
            )
        if filled < qty:
            bodies.append(
                f"{about}17={client_id}-2\x0120=0\x01150=4\x0139=4\x01151=0\x016={price if filled else 0}\x01"
            )
        return bodies
