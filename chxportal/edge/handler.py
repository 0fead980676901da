"""Django's ASGI handler, made to keep to the quotas, read any body, and pass API calls to their threads."""

import asyncio
import os
from typing import IO, Any

from asgiref.sync import sync_to_async
from django import db
from django.core.exceptions import RequestAborted
from django.core.handlers.asgi import ASGIHandler

from chxportal.edge import api_threads
from core.errors import RateLimited
from core.quotas import admission, pacing, repeats
from core.quotas.middleware import SCOPE_KEY, Usage

# Roughly what it costs to turn a request away, and to receive and store a byte.
REFUSAL_SECONDS = 0.005
BYTE_SECONDS = 5e-9
# An order is far smaller than this, so its body is never slowed.
UNPACED_BYTES = 256_000


def _is_page(path: str) -> bool:
    """Programs' calls, probes and static files are never queued or held back."""
    return not path.startswith(("/api/", "/static/", "/healthz", "/readyz", "/metrics"))


class Handler(ASGIHandler):
    def __init__(self) -> None:
        super().__init__()
        self._api = api_threads.ApiThreads()

    async def handle(self, scope: Any, receive: Any, send: Any) -> None:
        """Gives a request's slots back however it ends.

        It also slows an address that keeps being refused, or keeps sending large bodies. Both cost time
        before any cap can apply.
        """
        usage = Usage()
        address = (scope.get("client") or [""])[0]
        received, client_left = 0, False

        async def release() -> None:
            if usage.slots:
                await sync_to_async(usage.release)()
            if usage.granted:
                repeats.forget(usage.granted)

        async def paced_receive() -> Any:
            nonlocal received, client_left
            message = await receive()
            client_left = message["type"] == "http.disconnect"
            size = len(message.get("body", b""))
            received += size
            if size and received > UNPACED_BYTES:
                await asyncio.sleep(pacing.pacer(address, pacing.BODIES).charge(size * BYTE_SECONDS))
            return message

        async def paced_send(message: Any) -> None:
            if client_left:  # the server would drop it in silence, and a stream would keep its slot for good
                raise asyncio.CancelledError
            if message.get("status") == RateLimited.status and _is_page(scope["path"]):
                await asyncio.sleep(pacing.pacer(address, pacing.REFUSALS).charge(REFUSAL_SECONDS))
            elif message["type"] == "http.response.body" and not message.get("more_body"):
                await release()  # first, so that a client's next request finds the slot free
            await send(message)

        scope = {**scope, SCOPE_KEY: usage}
        handle = self._handle_call if api_threads.is_for_them(scope["path"]) else super().handle
        try:
            await handle(scope, paced_receive, paced_send)
        finally:
            await release()

    async def _handle_call(self, scope: Any, receive: Any, send: Any) -> None:
        try:
            body_file = await self.read_body(receive)
        except RequestAborted:
            return
        with body_file:
            request, refusal = self.create_request(scope, body_file)
            await self.send_response(refusal or await self._api.respond(request), send)

    async def run_get_response(self, request: Any) -> Any:
        if not _is_page(request.path):
            return await self._respond(request)
        async with admission.turn(request) as end_turn:
            request.scope[SCOPE_KEY].on_slot = end_turn
            response = await self._respond(request)
            # Back to the pool, since the answer may be held back, or read slowly.
            await sync_to_async(db.close_old_connections)()
            return response

    async def _respond(self, request: Any) -> Any:
        if request.method == "GET" and (refusal := repeats.recall(request)):
            return refusal
        response: Any = await super().run_get_response(request)
        repeats.remember(request, request.scope[SCOPE_KEY], response)
        return response

    def create_request(self, scope: Any, body_file: IO[bytes]) -> Any:
        """States the length of the body, which is all here by now.

        Django's multipart parser and REST framework take a chunked body, which states none, as empty.
        """
        length = body_file.seek(0, os.SEEK_END)
        body_file.seek(0)
        if length:
            headers = [(name, value) for name, value in scope["headers"] if name != b"content-length"]
            scope = {**scope, "headers": [*headers, (b"content-length", b"%d" % length)]}
        return super().create_request(scope, body_file)
