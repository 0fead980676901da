"""Log lines as JSON, each with the id of the request that it comes from."""

import json
import logging
import re
import secrets
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str] = ContextVar("request_id", default="")
# The path of an invitation, a password reset or a subscription is a secret.
_KEY = re.compile(r"(?:(?<=/)|(?<=%2F))[\w.:-]{32,}")


def id_from(offered: str) -> str:
    """The proxy's or the caller's id, if it is harmless, or else a new one."""
    return offered if re.fullmatch(r"[A-Za-z0-9._-]{1,64}", offered) else secrets.token_hex(8)


def _message(record: logging.LogRecord) -> str:
    return _KEY.sub("…", record.getMessage()) if record.name.startswith("django") else record.getMessage()


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "pid": record.process,
            # Django logs a failed request after the middleware has let go of it.
            "request_id": request_id.get() or getattr(getattr(record, "request", None), "id", None),
            "message": _message(record),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class PlainFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        origin = f" [{request_id.get()}]" if request_id.get() else ""
        return f"{self.formatTime(record)} {record.levelname} {record.name}{origin}: {_message(record)}"
