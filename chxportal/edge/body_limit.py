"""Limits the size of a request's body. This is outside Django, which stores it whole before it looks."""

import gc
import json
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from django.conf import settings
from django.urls import get_resolver

Message = Mapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

COLLECT_AFTER_BYTES = 2_000_000


class BodyLimit:
    def __init__(self, application: Any) -> None:
        self._application = application
        self._uncollected_bytes = 0
        # Loads the views, and then exempts all that is loaded from collections, which keeps those short.
        get_resolver().url_patterns  # noqa: B018
        gc.freeze()

    async def __call__(self, scope: dict[str, Any], receive: Receive, send: Send) -> None:
        headers = dict(scope.get("headers", []))
        is_api = scope.get("path", "").startswith("/api/")
        has_files = not is_api and headers.get(b"content-type", b"").startswith(b"multipart/form-data")
        limit = settings.MOST_UPLOAD_BYTES if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if int(headers.get(b"content-length", 0)) > limit:
            await _refuse(send, limit, is_api)
            return
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size <= limit:
                return message
            await _refuse(send, limit, is_api)
            return {"type": "http.disconnect"}

        try:
            await self._application(scope, counted, send)
        finally:
            self._free_bodies(size)

    def _free_bodies(self, size: int) -> None:
        """Collects garbage once enough bodies have been answered.

        A finished request is a reference cycle that holds its body. Python collects by the number of objects
        and not by their size, so large bodies would pile up by the hundred.
        """
        self._uncollected_bytes += size
        if self._uncollected_bytes >= COLLECT_AFTER_BYTES:
            self._uncollected_bytes = 0
            gc.collect()


async def _refuse(send: Send, limit: int, is_api: bool) -> None:
    text = f"The body is over the limit of {limit:,} bytes. Nothing was done."
    body = (json.dumps({"detail": text}) if is_api else text).encode()
    kind = b"application/json" if is_api else b"text/plain"
    headers = [(b"content-type", kind), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": 413, "headers": headers})
    await send({"type": "http.response.body", "body": body})
