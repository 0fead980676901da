"""A program that follows a firm's event feed through the faults, and must miss nothing."""

from collections import Counter
from contextlib import contextmanager

from tests.chaos.load import beside


class Follower:
    def __init__(self, load):
        self.load, self.events, self.cursor = load, [], None

    def read_all(self):
        while True:
            path = f"events/?after={self.cursor}" if self.cursor else "events/"
            status, page = self.load.insist("alpha", "GET", path)
            assert status == 200, page
            self.events += page["results"]
            self.cursor = page["cursor"]
            if not page["results"]:
                return

    def follow(self, done):
        while not done.wait(0.2):
            self.read_all()

    def check(self):
        approved = set(self.load.approved)
        self.read_all()
        stored = self.load.venue.query(
            "SELECT e.id, e.type FROM feed_event e JOIN accounts_firm f ON f.id = e.firm_id "
            f"WHERE f.name = 'Alpha' AND e.id <= {self.events[-1]['id']} ORDER BY e.id"
        )
        assert [(int(each["id"]), each["type"]) for each in self.events] == stored
        of_requests = [each for each in self.events if each["type"].startswith("request.")]
        told = Counter((each["type"], each["data"]["id"]) for each in of_requests)
        for kind in ("request.filed", "request.approved"):
            assert {told[kind, request] for request in approved} == {1}, f"a {kind} is lost or repeated"
        statuses = {
            each: self.load.insist("alpha", "GET", f"requests/{each}/")[1]["status"] for each in approved
        }
        assert {each: told["request.effective", each] for each in approved} == {
            each: int(status == "effective") for each, status in statuses.items()
        }


@contextmanager
def following_events(load):
    follower = Follower(load)
    with beside(load, follower.follow):
        yield follower
        load.wait_for(lambda: load.approved)
    follower.check()
