"""Short ways to fill the feed and to read it."""

from feed import services

URL = "/api/v1/events/"


def news(*people, day="2013-12-05", reason="Storm"):
    """Publishes one event to each one's firm, and gives the last id."""
    data = {"day": day, "closed": True, "reason": reason}
    return services.publish("calendar.changed", [each.firm.pk for each in people], data)[-1].pk


def ask(person, **query):
    response = person.api.get(URL, query)
    assert response.status_code == 200, response.json()
    return response.json()


class Follower:
    """A firm's program, which keeps its cursor. It starts from now."""

    def __init__(self, person):
        self.person, self.cursor = person, ask(person, after="now")["cursor"]

    def new(self):
        answer = ask(self.person, after=self.cursor, page_size=1000)
        self.cursor = answer["cursor"]
        return answer["results"]

    def told(self, *keys):
        """Each new event's type, with these keys of its data if any are named."""
        return [
            (each["type"], *(each["data"].get(key) for key in keys)) if keys else each["type"]
            for each in self.new()
        ]
