"""Events. They hold integers and enums; text is made only when somebody asks for `to_dict` or `to_json`.

No event refers back to the engine, so the common ones are compiled without the cycle collector's overhead.
Those also write their own JSON, with no dictionary. Journals hold the bytes, so both ways must give the same.
"""

from abc import abstractmethod
from typing import Any, Final, final

import msgspec
from mypy_extensions import i64, mypyc_attr

from engine.values.enums import Action, CancelReason, RejectReason, Session, State
from engine.values.prices import format_price

_json: Final = msgspec.json.Encoder().encode
_CANCEL_REASONS: Final = {reason: _json(reason.value) for reason in CancelReason}


@mypyc_attr(acyclic=True)
class Event:
    """Something that happened. `seq`, which every kind has, is the number of the command that caused it."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The event as the protocol writes it."""

    def to_json(self) -> bytes:
        return _json(self.to_dict())

    def __repr__(self) -> str:
        return f"<Event {self.to_dict()}>"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Accepted(Event):
    def __init__(self, seq: i64, id: str) -> None:
        self.seq = seq
        self.id = id

    def to_dict(self) -> dict[str, Any]:
        return {"event": "accepted", "seq": self.seq, "id": self.id}

    def to_json(self) -> bytes:
        return b'{"event":"accepted","seq":%b,"id":%b}' % (_json(self.seq), _json(self.id))


@final
class Rejected(Event):
    def __init__(self, seq: i64, reason: RejectReason, text: str, id: str | None) -> None:
        self.seq = seq
        self.reason = reason
        self.text = text
        self.id = id

    def to_dict(self) -> dict[str, Any]:
        fields = {"event": "rejected", "seq": self.seq, "reason": self.reason.value, "text": self.text}
        if self.id is not None:
            fields["id"] = self.id
        return fields


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Trade(Event):
    def __init__(
        self,
        seq: i64,
        symbol: str,
        price: i64,
        qty: i64,
        incoming: str,
        resting: str,
        incoming_buys: bool | None,
    ) -> None:
        self.seq = seq
        self.symbol = symbol
        self.price = price
        self.qty = qty
        self.incoming = incoming
        self.resting = resting
        self.incoming_buys = incoming_buys  # None for a cross

    def to_dict(self) -> dict[str, Any]:
        return {
            "event": "trade",
            "seq": self.seq,
            "symbol": self.symbol,
            "price": format_price(self.price),
            "qty": self.qty,
            "incoming": self.incoming,
            "resting": self.resting,
            "side": None if self.incoming_buys is None else "buy" if self.incoming_buys else "sell",
        }

    def to_json(self) -> bytes:
        side = b"null" if self.incoming_buys is None else b'"buy"' if self.incoming_buys else b'"sell"'
        return (
            b'{"event":"trade","seq":%b,"symbol":%b,"price":%b,"qty":%b,"incoming":%b,"resting":%b,"side":%b}'
        ) % (
            _json(self.seq),
            _json(self.symbol),
            _json(format_price(self.price)),
            _json(self.qty),
            _json(self.incoming),
            _json(self.resting),
            side,
        )


@final
class Prevented(Event):
    """The trade that Match Trade Prevention stopped."""

    def __init__(
        self,
        seq: i64,
        symbol: str,
        price: i64,
        qty: i64,
        incoming: str,
        resting: str,
        group: str,
        action: Action,
    ) -> None:
        self.seq = seq
        self.symbol = symbol
        self.price = price
        self.qty = qty
        self.incoming = incoming
        self.resting = resting
        self.group = group
        self.action = action

    def to_dict(self) -> dict[str, Any]:
        return {
            "event": "prevented",
            "seq": self.seq,
            "symbol": self.symbol,
            "price": format_price(self.price),
            "qty": self.qty,
            "incoming": self.incoming,
            "resting": self.resting,
            "group": self.group,
            "action": self.action.value,
        }


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Cancelled(Event):
    def __init__(self, seq: i64, id: str, qty: i64, reason: CancelReason, contra: str | None) -> None:
        self.seq = seq
        self.id = id
        self.qty = qty
        self.reason = reason
        self.contra = contra

    def to_dict(self) -> dict[str, Any]:
        fields = {
            "event": "cancelled",
            "seq": self.seq,
            "id": self.id,
            "qty": self.qty,
            "reason": self.reason.value,
        }
        if self.contra is not None:
            fields["contra"] = self.contra
        return fields

    def to_json(self) -> bytes:
        contra = b"" if self.contra is None else b',"contra":' + _json(self.contra)
        return b'{"event":"cancelled","seq":%b,"id":%b,"qty":%b,"reason":%b%b}' % (
            _json(self.seq),
            _json(self.id),
            _json(self.qty),
            _CANCEL_REASONS[self.reason],
            contra,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Replaced(Event):
    """The order's new terms, before any trade that they lead to."""

    def __init__(self, seq: i64, id: str, qty: i64, leaves: i64, price: i64) -> None:
        self.seq = seq
        self.id = id
        self.qty = qty
        self.leaves = leaves
        self.price = price

    def to_dict(self) -> dict[str, Any]:
        return {
            "event": "replaced",
            "seq": self.seq,
            "id": self.id,
            "qty": self.qty,
            "leaves": self.leaves,
            "price": format_price(self.price) if self.price else None,  # a pegged order may have none
        }

    def to_json(self) -> bytes:
        return b'{"event":"replaced","seq":%b,"id":%b,"qty":%b,"leaves":%b,"price":%b}' % (
            _json(self.seq),
            _json(self.id),
            _json(self.qty),
            _json(self.leaves),
            _json(format_price(self.price) if self.price else None),
        )


@final
class Repriced(Event):
    """Where the order now rests, having slid from its limit or moved since."""

    def __init__(self, seq: i64, id: str, working: i64, display: int | None) -> None:
        self.seq = seq
        self.id = id
        self.working = working
        self.display = display

    def to_dict(self) -> dict[str, Any]:
        return {
            "event": "repriced",
            "seq": self.seq,
            "id": self.id,
            "working": format_price(self.working),
            "display": None if self.display is None else format_price(self.display),
        }


@final
class Staged(Event):
    """Acknowledges the MTP groups for a day."""

    def __init__(self, seq: i64, day: str, version: int) -> None:
        self.seq = seq
        self.day = day
        self.version = version

    def to_dict(self) -> dict[str, Any]:
        return {"event": "staged", "seq": self.seq, "day": self.day, "version": self.version}


@final
class DayOpened(Event):
    def __init__(self, seq: i64, date: str, groups_day: str | None, version: int | None) -> None:
        self.seq = seq
        self.date = date
        self.groups_day = groups_day
        self.version = version

    def to_dict(self) -> dict[str, Any]:
        return {
            "event": "day",
            "seq": self.seq,
            "date": self.date,
            "groups_day": self.groups_day,
            "version": self.version,
        }


@final
class SessionChanged(Event):
    def __init__(self, seq: i64, session: Session) -> None:
        self.seq = seq
        self.session = session

    def to_dict(self) -> dict[str, Any]:
        return {"event": "session", "seq": self.seq, "session": self.session.value}


@final
class StatusChanged(Event):
    def __init__(self, seq: i64, symbol: str, state: State) -> None:
        self.seq = seq
        self.symbol = symbol
        self.state = state

    def to_dict(self) -> dict[str, Any]:
        return {"event": "status", "seq": self.seq, "symbol": self.symbol, "state": self.state.value}


@final
class BookEntry:
    """A copy of a resting order, so that the event stays true when the order changes."""

    def __init__(self, id: str, qty: i64, shown: int, working: int, display: int | None) -> None:
        self.id = id
        self.qty = qty
        self.shown = shown
        self.working = working
        self.display = display

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "qty": self.qty,
            "shown": self.shown,
            "working": format_price(self.working),
            "display": None if self.display is None else format_price(self.display),
        }


@final
class BookShown(Event):
    """The answer to a `book` command: every resting order, in priority."""

    def __init__(self, seq: i64, symbol: str, bids: list[BookEntry], asks: list[BookEntry]) -> None:
        self.seq = seq
        self.symbol = symbol
        self.bids = bids
        self.asks = asks

    def to_dict(self) -> dict[str, Any]:
        return {
            "event": "book",
            "seq": self.seq,
            "symbol": self.symbol,
            "bids": [entry.to_dict() for entry in self.bids],
            "asks": [entry.to_dict() for entry in self.asks],
        }


@final
class DictEvent(Event):
    """Any event of routing or SNAP. They are rare, so they share a class and their keys are made at once."""

    def __init__(self, seq: i64, kind: str, keys: dict[str, Any]) -> None:
        self.seq = seq
        self.kind = kind
        self.keys = keys

    def to_dict(self) -> dict[str, Any]:
        head: dict[str, Any] = {"event": self.kind, "seq": self.seq}
        return head | self.keys
