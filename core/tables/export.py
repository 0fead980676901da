import csv
import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.http import HttpResponse

from core.clock import CHICAGO

MOST_ROWS = 100_000
# The full-width forms start a formula in East Asian versions of Excel.
FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def cell(value: Any) -> str:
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


def download(name: str, titles: list[str], rows: Iterable[Iterable[Any]]) -> HttpResponse:
    response = attachment(b"", f"{name}.csv", "text/csv; charset=utf-8")
    response.write("\ufeff")  # or Excel takes it for a legacy code page
    writer = csv.writer(response)
    writer.writerow(titles)
    writer.writerows(map(cell, row) for row in rows)
    return response


def attachment(content: bytes, filename: str, content_type: str) -> HttpResponse:
    """`filename` is ours, never a user's."""
    return HttpResponse(
        content, content_type, headers={"Content-Disposition": f'attachment; filename="{filename}"'}
    )
