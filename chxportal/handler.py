"""Django's ASGI handler, made to read a body that comes without a Content-Length."""

import os
from typing import IO, Any

from django.core.handlers.asgi import ASGIHandler


class Handler(ASGIHandler):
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
