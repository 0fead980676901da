"""A query parameter is used, refused, or named as ignored."""

from datetime import date

import pytest

from tests.core.api.openapi import operations
from tests.market.trading import approve_group

HEADER = "X-Ignored-Parameters"


def test_every_route_names_what_it_does_not_know_and_nothing_else(host, cast):
    for operation in operations():
        query = "&".join(f"{name}=" for name in [*operation.query_names, "colour"])
        answer = cast.viewer.api.generic(operation.method, f"{operation.url(symbol='XYZ')}?{query}")
        assert answer.get(HEADER) == "colour", operation.path
        successes = [each for status, each in operation.described["responses"].items() if status < "300"]
        assert [HEADER in each["headers"] for each in successes] == [True] * len(successes)


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("status=open&page=1&page_size=5&format=json", None),
        ("staus=open&Symbol=XYZ&on=2013-11-29", "Symbol, on, staus"),
        ("a%0D%0ASet-Cookie:%20x=1", "a%0D%0ASet-Cookie%3A%20x"),
        ("a,b=1&%E2%82%AC&=1&status[]=open", '"", a%2Cb, status[], %E2%82%AC'),
        ("x" * 5000, "x" * 64),
        ("&".join(f"p{n:03}" for n in range(500)), ", ".join([*(f"p{n:03}" for n in range(20)), "..."])),
    ],
    ids=["known", "misspelt", "line break", "odd", "long", "many"],
)
def test_the_header_is_safe_and_bounded(cast, query, named):
    answer = cast.alpha.api.get(f"/api/v1/orders/?{query}")
    assert (answer.status_code, answer.get(HEADER)) == (200, named)


def test_paging_parameters_are_unknown_where_there_is_no_list(cast):
    assert cast.alpha.api.head("/api/v1/accounts/AAAA/?page=2")[HEADER] == "page"


@pytest.mark.parametrize("size", ["0", "-1", "all", "1.5", "1001"])
def test_a_page_size_out_of_range_is_named(cast, size):
    answer = cast.alpha.api.get("/api/v1/accounts/", {"page_size": size})
    assert (len(answer.json()["results"]), answer[HEADER]) == (3, "page_size")


def test_a_parameter_with_two_values_is_refused(cast):
    for name, query in [("status", "status=open&status=filled"), ("page", "page=1&page=2")]:
        answer = cast.alpha.api.get(f"/api/v1/orders/?{query}")
        assert (answer.status_code, list(answer.json())) == (400, [name])
    for query in ("status=open&status=open", "symbol=xyz&symbol=XYZ"):
        assert cast.alpha.api.get(f"/api/v1/orders/?{query}").status_code == 200


def test_date_means_on_wherever_on_is_taken(cast):
    approve_group(cast, "AAAA", "BBBB")  # from Friday
    (group,) = cast.alpha.api.get("/api/v1/groups/?on=2013-11-29").json()["results"]
    dated = [operation for operation in operations() if "on" in operation.query_names]
    assert len(dated) >= 3
    for operation in dated:
        url = operation.url(symbol="AAAA", id=group["id"])
        assert "date" in operation.query_names
        assert "BBBB" not in cast.alpha.api.get(url).text
        for query in ("date=2013-11-29", "on=&date=2013-11-29", "on=2013-11-29&date=2013-11-29"):
            answer = cast.alpha.api.get(f"{url}?{query}")
            assert ("BBBB" in answer.text, answer.get(HEADER)) == (True, None)
        for query in ("on=2013-11-27&date=2013-11-29", "date=soon"):
            answer = cast.alpha.api.get(f"{url}?{query}")
            assert (answer.status_code, list(answer.json())) == (400, ["date"])


def test_date_means_on_for_the_pages_of_groups(cast):
    assert cast.alpha.web.get("/groups/?date=2013-11-29").context["on"] == date(2013, 11, 29)
    for path in ("/groups/", "/trading-accounts/AAAA/"):
        assert "names two days" in cast.alpha.web.get(f"{path}?date=2013-11-29&on=2013-12-02").text
