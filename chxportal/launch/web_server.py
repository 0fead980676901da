"""The web server, on a socket that is already listening."""

import socket
from typing import Any

import uvicorn
from django import db
from django.conf import settings

from accounts import stored_secrets
from market import startup
from market.transport import heartbeats

SERVER_OPTIONS: dict[str, Any] = {
    # Not httptools, which drops the body of a request that offers an upgrade, as `curl --http2` and Java do.
    "http": "h11",
    "h11_max_incomplete_event_size": 65_536,  # the request line and the headers
    "lifespan": "off",
    "ws": "none",
    "log_config": None,
    "access_log": False,
    "server_header": False,
    "timeout_graceful_shutdown": 3,
    "timeout_worker_healthcheck": 30,
}


def run(listener: socket.socket, *, workers: int) -> None:
    if not settings.HAS_SECRET_KEY:
        raise startup.refusal("Set SECRET_KEY, to the same 50 or more random characters for every process.")
    startup.wait_for_database()
    startup.log_start("web server at {}:{}".format(*listener.getsockname()))
    stored_secrets.secure_at_start()
    heartbeats.start_heartbeat("web")
    if workers > 1 and db.connection.vendor == "postgresql":
        db.connection.close_pool()  # type: ignore[attr-defined]
    uvicorn.run("chxportal.asgi:application", fd=listener.fileno(), workers=workers, **SERVER_OPTIONS)
