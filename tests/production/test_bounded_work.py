"""Every route in the OpenAPI schema gets the largest bodies allowed, in a web process with capped memory."""

import json
import re
import resource
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest

from tests.core.api.openapi import operations
from tests.mtp.filing import SIGNED
from tests.production import large_bodies
from tests.system.demo import running_demo

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps another process's memory")

SPARE_BYTES = 256 * 1024 * 1024
SHORT_BYTES = 20_000
# The web server takes 64 KB for a request's line and headers.
QUERY_BYTES = 60_000
ADD_ERROR_POSITION = (
    "from django.utils import timezone; from market.models import ErrorPosition; "
    "ErrorPosition.objects.create(id=999, at=timezone.now(), symbol='XYZ', side='buy', qty=1, price=100000)"
)


class CappedPortal:
    def __init__(self, demo):
        self.demo = demo
        demo.wait_for_engine()
        demo.manage("shell", "-c", ADD_ERROR_POSITION)
        groups = [{"accounts": ["AAAA", "DDDD"], "default_action": "N"}]
        filed = demo.ok("alpha", "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
        # The demo is its own receiver, of this one test message.
        webhook = demo.ok("alpha", "POST", "webhooks/", {"url": demo.url, "types": ["bulletin.published"]})
        self.delivery = demo.call("alpha", "POST", f"webhooks/{webhook['id']}/test/")[1]["id"]
        # By the first part of a route's path.
        self.objects = {
            "accounts": "AAAA",
            "books": "XYZ",
            "securities": "XYZ",
            "requests": filed["id"],
            "orders": demo.order("alpha", "AAAA", "buy")["id"],
            "error-positions": 999,
            "webhooks": webhook["id"],
        }
        self.pid = demo.pids["web"]
        status = Path(f"/proc/{self.pid}/status").read_text()
        cap = int(re.search(r"VmSize:\s+(\d+) kB", status)[1]) * 1024 + SPARE_BYTES
        resource.prlimit(self.pid, resource.RLIMIT_AS, (cap, cap))

    def send(self, user, operation, body=None, query=""):
        name = self.objects.get(operation.path.split("/")[3], 1)
        headers = {
            "Authorization": f"Bearer {self.demo.users[user]['token']}",
            "Content-Type": "application/json",
        }
        with closing(HTTPConnection(self.demo.url.removeprefix("http://"), timeout=120)) as connection:
            url = operation.url(id=name, symbol=name, delivery_id=self.delivery)
            connection.request(operation.method, url + query, body, headers)
            response = connection.getresponse()
            return response.status, response.read()

    def user_for(self, operation):
        """One who may use the route. For a route with a body, its answer to an unknown key shows that."""
        if operation.method in ("GET", "DELETE"):
            is_for_staff = operation.method == "GET" and self.send("alpha", operation)[0] == 403
            return "ops" if is_for_staff else "alpha"
        known = large_bodies.example(operation.bodies[0]) if operation.bodies else {}
        for user in ("alpha", "ops"):
            status, answer = self.send(user, operation, json.dumps(known | {"no_such_key": 1}))
            if status == 400 and b"no_such_key" in answer:
                return user
        pytest.fail(f"No user reaches this route's validation. Does it need an object? {status} {answer}")


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    # With one arena, a new thread reserves no address space but its stack. Pacing would only add waits.
    with running_demo(
        tmp_path_factory.mktemp("bounds") / "data", MALLOC_ARENA_MAX="1", CHX_PACING="false"
    ) as demo:
        portal = CappedPortal(demo)
        yield portal
        assert demo.pids["web"] == portal.pid, "the web process died, and its successor had no cap"


def route_name(operation):
    return f"{operation.method} {operation.path}"


@pytest.mark.parametrize("operation", operations(), ids=route_name)
def test_the_largest_body_gets_a_short_refusal(portal, operation):
    user = portal.user_for(operation)
    bodies = [large_bodies.shaped(shape) for shape in operation.bodies or [{"type": "object"}]]
    if operation.method != "GET":
        bodies.append(large_bodies.shapeless())
    for name, body in (each for made in bodies for each in made):
        status, answer = portal.send(user, operation, body)
        assert (status, len(answer) <= SHORT_BYTES) == (400, True), f"{name}: {len(answer):,} bytes"


@pytest.mark.parametrize("operation", operations(), ids=route_name)
def test_the_longest_query_gets_a_short_refusal(portal, operation):
    user = portal.user_for(operation)
    queries = ["&".join(f"p{n:04}=" for n in range(QUERY_BYTES // 7))]
    for name in operation.query_names - {"page_size"}:  # a bad page size is ignored
        queries += [f"{name}={'x' * QUERY_BYTES}", "&".join(f"{name}={n}" for n in range(2_000))]
    for query in queries:
        status, answer = portal.send(user, operation, query=f"?{query}")
        assert (status in (400, 404), len(answer) <= SHORT_BYTES) == (True, True), f"{query[:20]}: {status}"


def test_the_largest_valid_request_is_read_under_the_same_cap(portal):
    groups = [{"id": None, "accounts": [f"NONE{n}"], "default_action": "N"} for n in range(5_000)]
    status, answer = portal.demo.call(
        "alpha", "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED}
    )
    assert (status, answer["groups"][0]) == (400, "1st group: The exchange has no account NONE0.")
