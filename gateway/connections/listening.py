"""The gateway's listening socket and its TLS, from the settings."""

import os
import socket
import ssl

from django.conf import settings

from market.startup import refusal


def listen(port: int) -> socket.socket:
    host = settings.FIX_HOST
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=256
        )
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise refusal(
            f"Cannot listen for FIX on {host}:{port}: {cause}. See CHX_FIX_HOST and CHX_FIX_PORT."
        ) from error


def tls() -> ssl.SSLContext | None:
    if not (settings.FIX_CERTIFICATE or settings.FIX_KEY):
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(settings.FIX_CERTIFICATE, settings.FIX_KEY or None)
    except OSError as error:
        raise refusal(f"Cannot use CHX_FIX_CERTIFICATE and CHX_FIX_KEY: {error.strerror}.") from error
    return context
