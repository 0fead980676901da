"""Checks that each process runs, by its sign of life in Redis, and that the portal's address answers."""

import os
import ssl
from collections.abc import Iterator
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import urlsplit

from django.conf import settings

from chxportal.doctor.findings import Finding, cause_of, failure, ok, warning
from market.monitoring import health
from market.projections.lag import projection_lag
from market.transport import client, heartbeats, shards

ANSWER_SECONDS = 5
WITHOUT = {
    "web": "there are no pages and no API",
    "worker": "no mail is sent and no groups are pushed",
    "beat": "failed work is not retried and no reminders are sent",
    "projector": "reports fall behind and orders are slow",
    "gateway": "no firm can use FIX",
}


def _start(command: str) -> str:
    unit = f"chxportal@{command.replace(' ', ':')}"
    return (
        f"Start `chxportal {command}` (the unit {unit}) or `chxportal serve`. "
        "If it is started, read its log, and see that it has these same settings."
    )


def check() -> Iterator[Finding]:
    for name, loss in WITHOUT.items():
        if heartbeats.is_alive(name):
            yield ok(f"{name} is running.")
        else:
            # A venue may choose to run without these two.
            report = warning if name in ("projector", "gateway") else failure
            yield report(f"{name} is not running, so {loss}.", _start(name))
    answering = health.summaries(client.ask)
    for shard in shards.numbers():
        if shard not in answering:
            text = f"No engine host answers for shard {shard}, so its orders are refused."
            yield failure(text, _start(f"engine_host --shard {shard}"))
        else:
            standby = "a standby" if heartbeats.is_alive(f"standby:{shard}") else "no standby"
            yield ok(f"engine_host leads shard {shard}, with {standby}.")


def check_backlog() -> Iterator[Finding]:
    lag, stuck = projection_lag(), health.stuck_tasks()
    if lag > health.MAX_LAG:
        yield warning(f"Reports are {lag.total_seconds():,.0f} s behind the journal.", _start("projector"))
    if stuck:
        advice = f"See why at {settings.PUBLIC_URL}/outbox/, where an operator can retry them."
        yield warning(f"Tasks that are overdue or keep failing: {stuck:,}.", advice)
    if lag <= health.MAX_LAG and not stuck:
        yield ok("Reports are current, and no task is stuck.")


def check_address() -> Iterator[Finding]:
    url = settings.PUBLIC_URL
    if not os.environ.get("CHX_PUBLIC_URL"):
        yield warning(
            "CHX_PUBLIC_URL is not set, so the portal is plain HTTP, and links in mail name this machine.",
            "Put TLS in front of the portal, and set CHX_PUBLIC_URL to its address.",
        )
        return
    try:
        status = _status_of_sign_in_page()
    except ssl.SSLError as error:
        yield failure(
            f"TLS fails at {url}: {cause_of(error)}.", "Check the proxy's certificate and its chain."
        )
    except (OSError, HTTPException) as error:
        yield failure(
            f"{url} does not answer from here: {cause_of(error)}.",
            "Start the proxy, and check the name and the port in CHX_PUBLIC_URL.",
        )
    else:
        yield _judge(url, status)


def _judge(url: str, status: int) -> Finding:
    if status == 200:
        if settings.HTTPS or settings.DEMO:
            return ok(f"{url} shows the sign-in page.")
        return warning(
            f"{url} is plain HTTP.", "Put TLS in front of the portal, and set CHX_PUBLIC_URL to it."
        )
    advice = {
        301: "Have the proxy send X-Forwarded-Proto, and list its address in FORWARDED_ALLOW_IPS.",
        400: "Have the proxy pass the Host header on, and list that name in ALLOWED_HOSTS.",
    }.get(status, "See that `chxportal web` runs where the proxy looks for it, and read the logs of both.")
    return failure(f"The sign-in page at {url} answers {status}.", advice)


def _status_of_sign_in_page() -> int:
    """Fetches the sign-in page. A probe would skip the checks of host name and TLS that a browser meets."""
    address = urlsplit(settings.PUBLIC_URL)
    kind = HTTPSConnection if address.scheme == "https" else HTTPConnection
    connection = kind(address.netloc, timeout=ANSWER_SECONDS)
    try:
        connection.request("GET", "/accounts/login/")
        return connection.getresponse().status
    finally:
        connection.close()
