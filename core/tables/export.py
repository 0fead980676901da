"""Files to download: CSV that a spreadsheet opens safely, and attachments."""

import asyncio
import csv
import io
import json
import time
from collections.abc import AsyncIterator, Iterable, Iterator
from datetime import datetime
from itertools import chain
from typing import Any

from asgiref.sync import sync_to_async
from django import db
from django.http import HttpResponse, StreamingHttpResponse

from core import quotas
from core.clock import CHICAGO

BATCH_ROWS = 500
CHUNK_BYTES = 65_536
CSV = "text/csv; charset=utf-8"
# The full-width forms start a formula in East Asian versions of Excel.
FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def cell(value: Any) -> str:
    """A value as a CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.astimezone(CHICAGO).isoformat(timespec="seconds")
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    text = " ".join(value) if isinstance(value, list) else str(value)
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) or text.startswith(("\t", "\r")) else text


def download(name: str, titles: list[str], rows: Iterable[Iterable[Any]]) -> Any:
    """A CSV file, which counts against the user's cap. A large one is sent as `rows` gives it.

    Each chunk is made on a fresh database connection, so `rows` must hold no cursor: see `core.batches`.
    """
    quotas.take("exports")
    chunks = _chunks(titles, rows)
    first = next(chunks)
    if len(first) < CHUNK_BYTES:
        return attachment(first, f"{name}.csv", CSV)
    return _PacedResponse(chain([first], chunks), CSV, headers=_saved_as(f"{name}.csv"))


def _chunks(titles: list[str], rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    """The CSV file in pieces. Only the last can be shorter than CHUNK_BYTES."""
    text = io.StringIO()
    text.write("\ufeff")  # or Excel takes it for a legacy code page
    writer = csv.writer(text)
    writer.writerow(titles)
    for row in rows:
        writer.writerow(map(cell, row))
        if text.tell() >= CHUNK_BYTES:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


class _PacedResponse(StreamingHttpResponse):
    """Makes each chunk when the client is ready for it. Under ASGI, Django would make them all first."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._pacer = quotas.current_pacer()

    async def __aiter__(self) -> AsyncIterator[bytes]:
        chunks = iter(self)

        def step() -> tuple[bytes | None, float]:
            started = time.monotonic()
            try:
                return next(chunks, None), time.monotonic() - started
            finally:
                db.close_old_connections()  # or a slow reader would keep one out of the pool

        while True:
            chunk, seconds = await sync_to_async(step)()
            if chunk is None:
                return
            yield chunk
            await asyncio.sleep(self._pacer.charge(seconds) if self._pacer else 0)


def attachment(content: bytes, filename: str, content_type: str) -> HttpResponse:
    """A response that the browser saves as a file. `filename` is ours, never a user's."""
    return HttpResponse(content, content_type, headers=_saved_as(filename))


def _saved_as(filename: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{filename}"'}
