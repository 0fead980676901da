"""A firm's receiver: a real HTTP server on loopback, which can be told to refuse or to be slow."""

import json
import ssl
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from standardwebhooks import Webhook

from tests.webhooks.network import RECEIVER_PORTS


class Received(NamedTuple):
    path: str
    headers: dict
    body: bytes

    @property
    def event(self):
        return json.loads(self.body)

    def verified(self, secret):
        """The event, if the specification's own library accepts its signature."""
        return Webhook(secret).verify(self.body, self.headers)


class Server(ThreadingHTTPServer):
    request_queue_size = 256


class Receiver:
    def __init__(self, certificate=None):
        self.received = []
        self.status, self.headers = 204, {}
        self.raw = None  # bytes to send in place of an answer
        self.endless = None  # bytes to go on sending after those, and the seconds between them
        self.answering = threading.Event()  # cleared, it holds each request
        self.answering.set()
        self._closed = threading.Event()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                with suppress(OSError):
                    receiver._take(self)

            def log_message(self, *arguments):
                """It would write to standard error."""

        self._server = Server(("127.0.0.1", 0), Handler)
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True)
        self.port = self._server.server_port
        self.url = f"http://127.0.0.1:{self.port}/hook"

    def _take(self, request):
        body = request.rfile.read(int(request.headers["Content-Length"]))
        self.received.append(Received(request.path, dict(request.headers), body))
        self.answering.wait()
        if self.raw is None:
            request.send_response(self.status)
            for name, value in self.headers.items():
                request.send_header(name, value)
            request.end_headers()
            return
        request.wfile.write(self.raw)
        while self.endless and not self._closed.wait(self.endless[1]):
            request.wfile.write(self.endless[0])

    def __enter__(self):
        RECEIVER_PORTS.add(self.port)
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        RECEIVER_PORTS.discard(self.port)
        self._closed.set()
        self.answering.set()
        self._server.shutdown()
        self._server.server_close()


def make_certificate(path, name):
    """Writes a self-signed certificate for a name, with its key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    certificate = (
        x509.CertificateBuilder(
            subject, subject, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1)
        )
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + private)
    return path
