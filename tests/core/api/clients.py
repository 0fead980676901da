"""Real HTTP clients behind one call. Each follows redirects, and otherwise keeps its own defaults.

`body` is bytes, sent with `headers` as they are; `streamed` sends it without a length.
"""

import json
import ssl
import subprocess
from dataclasses import dataclass

import httpx
import requests

from tests.core.api.servers import program

FETCH = """async ([url, options]) => {
    const response = await fetch(url, options);
    return [response.status, Object.fromEntries(response.headers), await response.text()];
}"""
STREAMED_FETCH = FETCH.replace(
    "fetch(url, options)", 'fetch(url, {...options, body: new Blob([options.body]).stream(), duplex: "half"})'
)


@dataclass(frozen=True)
class Site:
    url: str
    certificate: str | None = None


@dataclass(frozen=True)
class Answer:
    status: int
    headers: dict
    text: str

    def json(self):
        return json.loads(self.text)


def _pieces(body):
    yield from (body[:5], body[5:])


class Requests:
    def __init__(self, site):
        self.site = site

    def send(self, method, url, headers, body=None, streamed=False):
        data = _pieces(body) if streamed else body
        with requests.Session() as session:
            session.trust_env = False
            got = session.request(
                method, url, headers=headers, data=data, verify=self.site.certificate, timeout=30
            )
        return Answer(got.status_code, got.headers, got.text)


class Httpx:
    def __init__(self, site):
        self.trust = ssl.create_default_context(cafile=site.certificate)

    def send(self, method, url, headers, body=None, streamed=False):
        with httpx.Client(verify=self.trust, trust_env=False, follow_redirects=True, timeout=30) as client:
            got = client.request(method, url, headers=headers, content=_pieces(body) if streamed else body)
        return Answer(got.status_code, got.headers, got.text)


class Curl:
    """With --http2: over TLS it speaks HTTP/2, and over plain HTTP it offers an upgrade."""

    def __init__(self, site):
        self.command = [program("curl"), "-sSL", "--http2", "--noproxy", "*", "--max-time", "30"]
        self.command += ["--cacert", site.certificate] if site.certificate else []
        self.command += ["--write-out", "%{stderr}[%{http_code}, %{header_json}]"]

    def send(self, method, url, headers, body=None, streamed=False):
        command = [*self.command, "-X", method, url]
        command += [f"-H{name}: {value}" for name, value in headers.items()]
        if body is not None:
            command += ["--upload-file", "-"] if streamed else ["--data-binary", "@-"]
        done = subprocess.run(command, input=body, capture_output=True)
        assert done.returncode == 0, done.stderr
        status, received = json.loads(done.stderr)
        return Answer(status, {name: values[0] for name, values in received.items()}, done.stdout.decode())


class Fetch:
    """Chromium's fetch, from a page of the portal. It streams a body only over HTTP/2."""

    def __init__(self, site, context):
        self.can_stream = site.certificate is not None
        self.page = context.new_page()
        self.page.goto(f"{site.url}/bulletins/")

    def send(self, method, url, headers, body=None, streamed=False):
        options = {"method": method, "headers": headers, "body": body and body.decode()}
        return Answer(
            *self.page.evaluate(STREAMED_FETCH if streamed and self.can_stream else FETCH, [url, options])
        )
