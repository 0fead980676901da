"""Reads of FIX connections and their message logs, for the pages."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from accounts.actors import Actor
from accounts.models import Firm, TradingAccount
from core.lists import matching
from core.pickers import if_few
from gateway.connections import store
from gateway.fix import tags
from gateway.fix.session import NOTE, RECEIVED
from gateway.models import Connection, Transcript

LINES_PER_PAGE = 100
LINES_A_PAGE = LINES_PER_PAGE  # the released name, kept for programs
ROWS_SEARCHED = 2000
KINDS = {
    tags.HEARTBEAT: "Heartbeat",
    tags.TEST_REQUEST: "TestRequest",
    tags.RESEND_REQUEST: "ResendRequest",
    tags.REJECT: "Reject",
    tags.SEQUENCE_RESET: "SequenceReset",
    tags.LOGOUT: "Logout",
    tags.EXECUTION_REPORT: "ExecutionReport",
    tags.ORDER_CANCEL_REJECT: "OrderCancelReject",
    tags.LOGON: "Logon",
    tags.NEW_ORDER: "NewOrderSingle",
    tags.CANCEL_REQUEST: "OrderCancelRequest",
    tags.REPLACE_REQUEST: "OrderCancelReplaceRequest",
    tags.STATUS_REQUEST: "OrderStatusRequest",
    tags.BUSINESS_REJECT: "BusinessMessageReject",
}


@dataclass(frozen=True)
class LogLine:
    at: datetime
    direction: str
    kind: str
    text: str


def connections(actor: Actor, *, q: str = "", firm: Firm | None = None) -> QuerySet[Connection]:
    found = Connection.objects.filter(matching(q, "sender", "target", "firm__name", "accounts"))
    found = found.filter(firm=firm) if firm else found
    return (found if actor.is_staff else found.filter(firm=actor.firm)).select_related("firm", "standing")


def suggested_accounts(firm: Firm) -> list[str]:
    """The accounts to offer a new connection: the firm's open ones, unless they are too many to check."""
    accounts = TradingAccount.objects.filter(permit__firm=firm, closed_at=None).order_by()
    return sorted(if_few(accounts.values_list("symbol", flat=True)) or [])


def log_page(
    connection: Connection, *, q: str, heartbeats: bool, before: tuple[int, int] | None
) -> tuple[list[LogLine], str]:
    """A page of a connection's log, newest first.

    It comes with the place at which the next page starts: a transcript's id and a line in it.
    """
    rows = Transcript.objects.filter(
        connection=connection, **({"id__lte": before[0]} if before else {})
    ).order_by("-id")
    found: list[LogLine] = []
    for searched, row in enumerate(rows[: ROWS_SEARCHED + 1].iterator(chunk_size=20)):
        lines = store.lines_of(row)[: before[1] if before and row.pk == before[0] else None]
        for place in reversed(range(len(lines))):
            if len(found) == LINES_PER_PAGE or searched == ROWS_SEARCHED:
                return found, f"{row.pk}-{place + 1}"
            line = _line(row.at, *lines[place])
            if q.lower() in f"{line.kind} {line.text}".lower() and (heartbeats or line.kind != "Heartbeat"):
                found.append(line)
    return found, ""


def _line(at: datetime, number: int, raw: bytes) -> LogLine:
    if number == NOTE:
        return LogLine(at, "", "", raw.decode())
    text = "".join(each if each.isprintable() else "·" for each in raw.decode("latin-1").replace("\x01", "|"))
    kind = text.partition(f"|{tags.MSG_TYPE}=")[2].partition("|")[0]
    return LogLine(
        at, "From the firm" if number == RECEIVED else "To the firm", KINDS.get(kind, "Other"), text
    )
