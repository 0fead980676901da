"""The program in docs/integration.md, taken from the page and run against the real demo."""

import json
import runpy
import subprocess
import sys
from urllib.error import HTTPError

import pytest

from tests.docs.pages import DOCS, code_blocks
from tests.mtp.filing import SIGNED, group
from tests.servers import wait_until
from tests.system.demo import environment, running_demo

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with running_demo(tmp_path_factory.mktemp("guide") / "data", REDIS_URL="") as running:
        running.wait_for_engine()
        yield running


@pytest.fixture
def program(tmp_path):
    [(_, source)] = code_blocks(DOCS / "integration.md", "The program")
    (tmp_path / "groups.py").write_text(source)
    return tmp_path / "groups.py"


class Follower:
    """The guide's copy for Alpha, with a group to a page, and the status of each call that it makes."""

    def __init__(self, demo, program):
        self.demo, self.calls, self.fails = demo, [], False
        copy_class = runpy.run_path(str(program))["GroupCopy"]
        names = copy_class.update.__globals__
        self._urlopen = names["urlopen"]
        names.update(urlopen=self._noted, PAGE_SIZE=1)
        self.copy = copy_class(f"{demo.url}/api/v1", demo.users["alpha"]["token"])

    def _noted(self, request, timeout):
        route = request.selector.split("/")[3]
        if self.fails and route == "groups":
            raise ConnectionResetError
        try:
            response = self._urlopen(request, timeout=timeout)
        except HTTPError as error:
            self.calls.append((route, error.code))
            raise
        self.calls.append((route, response.status))
        return response

    def statuses(self, route):
        return {status for each, status in self.calls if each == route}

    def update(self):
        """Gives the group of each account, such as {"AAAA": "AAAA BBBB N"}."""
        self.calls.clear()
        self.copy.update()
        groups = list(self.copy.groups.values())
        assert groups == self.demo.ok("alpha", "GET", "groups/")["results"]
        return {
            symbol: " ".join([*each["accounts"], each["default_action"]])
            for each in groups
            for symbol in each["accounts"]
        }


def move(demo, to):
    demo.ok("ops", "POST", "demo/clock/", {"to": f"{to}:00-06:00"})


def file_enable(demo, *groups):
    filed = demo.ok("alpha", "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
    if filed["status"] == "awaiting_signatures":
        demo.ok("delta", "POST", f"requests/{filed['id']}/sign/", SIGNED)
    return filed["id"]


def approve(demo, request_id):
    return [each["id"] for each in demo.ok("ops", "POST", f"requests/{request_id}/approve/")["groups"]]


def disable(demo, user, account):
    return demo.ok(user, "POST", "requests/", {"kind": "disable", "accounts": [account], **SIGNED})["id"]


def test_the_copy_follows_an_enable_a_change_a_disable_and_an_expired_cursor(demo, program):
    follower = Follower(demo, program)
    assert "AAAA" not in follower.update()
    first, _ = approve(demo, file_enable(demo, group("AAAA BBBB"), group("CCCC DDDD")))
    assert "AAAA" not in follower.update()
    assert follower.statuses("groups") == {304}

    # The day turns, with no event yet.
    move(demo, "2013-11-29T00:10")
    assert follower.update()["AAAA"] == "AAAA BBBB N"

    # Another firm takes its account out of a shared group, then thinks better of it. Alpha gets no event.
    move(demo, "2013-11-29T10:00")
    request_id = disable(demo, "delta", "DDDD")
    move(demo, "2013-12-02T03:00")
    assert follower.update()["CCCC"] == "CCCC N"
    demo.ok("delta", "POST", f"requests/{request_id}/withdraw/")
    move(demo, "2013-12-02T06:00")
    assert follower.update()["CCCC"] == "CCCC DDDD N"

    # A change is approved early on its own day, so only the feed tells of it. The first reading fails.
    request_id = file_enable(demo, group("AAAA BBBB", "B", id=first))
    move(demo, "2013-12-03T03:00")
    follower.update()
    follower.update()
    assert follower.statuses("groups") == set()
    approve(demo, request_id)
    follower.fails = True
    with pytest.raises(ConnectionResetError):
        follower.update()
    follower.fails = False
    assert follower.update()["AAAA"] == "AAAA BBBB B"
    assert follower.statuses("groups") == {200, 304}

    # A disable, while the program is away for longer than events are kept.
    cursor = demo.ok("alpha", "GET", "events/?after=now")["cursor"]
    disable(demo, "alpha", "BBBB")
    move(demo, "2014-03-05T10:00")
    wait_until(lambda: demo.call("alpha", "GET", f"events/?after={cursor}")[0] == 410, 60)
    assert "BBBB" not in follower.update()
    assert follower.statuses("events") == {410, 200}
    follower.update()
    assert follower.statuses("events") == {200}


def test_as_a_command_it_needs_no_package_and_stops_at_a_bad_token(demo, program):
    def started(token):
        variables = environment(API=f"{demo.url}/api/v1", TOKEN=token)
        command, pipe = [sys.executable, "-S", program], subprocess.PIPE
        return subprocess.Popen(command, env=variables, stdout=pipe, stderr=subprocess.STDOUT, text=True)

    with started(demo.users["alpha"]["token"]) as running:
        line = running.stdout.readline()
        running.terminate()
    assert json.loads(line) == demo.ok("alpha", "GET", "groups/")["results"]
    with started("unknown") as refused:
        assert "401" in refused.communicate(timeout=60)[0]
