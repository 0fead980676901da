"""The list pages as a program reads them: the filters in their addresses, and their exports."""

import csv
import io
from html.parser import HTMLParser
from typing import NamedTuple

from tests.release.visitor import Visitor

_FOR_ALL = [
    "/audit/",
    "/bulletins/",
    "/demo/mailbox/",
    "/fix/",
    "/groups/",
    "/requests/",
    "/orders/",
    "/permits/",
    "/tokens/",
    "/trading-accounts/",
    "/account-requests/",
    "/sublevels/",
    "/users/",
    "/invitations/",
    "/prevented-matches/",
    "/prevented-matches/by-day/",
    "/routing/routes/",
    "/routing/error-positions/",
]
ADDRESSES = {
    "alpha": [*_FOR_ALL, "/notices/"],
    "ops": [*_FOR_ALL, "/calendar/", "/queue/", "/bulletins/drafts/", "/routing/auctions/"],
    "regulator": ["/surveillance/", "/surveillance/trades/", "/surveillance/alerts/1/"],
}


class Listed(NamedTuple):
    # Each parameter, and each `parameter=value` of a choice.
    filters: set[str]
    columns: list[str]
    rows: list[list[str]]


class _Filters(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found, self._in_filters, self._name = set(), False, ""
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "form":
            self._in_filters = "filters" in given.get("class", "").split()
        elif self._in_filters and tag in ("input", "select"):
            self._name = given["name"]
            self.found.add(self._name)
        elif self._in_filters and tag == "option":
            self.found.add(f"{self._name}={given['value']}")


def read(demo, code):
    """Every list, by user and address. `code` is for the regulator's second factor."""
    found = {}
    for user, addresses in ADDRESSES.items():
        visitor = Visitor(demo).sign_in(user, code if user == "regulator" else None)
        for address in addresses:
            filters = _Filters(visitor.get(address).decode()).found
            export = visitor.get(f"{address}?format=csv").decode("utf-8-sig")
            columns, *rows = csv.reader(io.StringIO(export))
            found[user, address] = Listed(filters, columns, rows)
    return found
