"""No redirect turns a change into a GET."""

import pytest

from tests.core.api.openapi import operations
from tests.market.trading import SIGNED

ENABLE = {"kind": "enable", "groups": [{"accounts": ["AAAA"], "default_action": "N"}], **SIGNED}


def test_every_route_answers_alike_without_its_last_slash(host, cast):
    for operation in operations():
        url = operation.url(symbol="XYZ")
        slashed, bare = (cast.viewer.api.generic(operation.method, each) for each in (url, url[:-1]))
        assert (bare.status_code, bare.json()) == (slashed.status_code, slashed.json()), url
        assert bare.wsgi_request.resolver_match.route == slashed.resolver_match.route
    assert [cast.nobody.web.get(f"/api/{name}").status_code for name in ("docs", "nothing")] == [200, 404]


def test_a_post_without_the_last_slash_acts(cast):
    assert cast.alpha.api.post("/api/v1/requests", ENABLE).status_code == 201
    assert cast.alpha.api.get("/api/v1/requests").json()["count"] == 1


def test_a_page_keeps_its_post_when_it_gains_a_slash(cast):
    posted, got = cast.trader.web.post("/ticket?a=1"), cast.trader.web.get("/ticket")
    assert (posted.status_code, posted["Location"], got.status_code) == (308, "/ticket/?a=1", 301)


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/api/v1/orders/", {}, 301),
        ("POST", "/api/v1/orders", {}, 403),
        ("PATCH", "/api/v1/orders/1/", {}, 308),
        ("DELETE", "/api/v1/orders/1/", {}, 308),
        ("DELETE", "/api/v1/orders/1/", {"Transfer-Encoding": "chunked"}, 403),
        ("POST", "/ticket/", {}, 308),
    ],
)
def test_a_change_over_plain_http_keeps_its_method_or_is_refused(
    client, settings, method, path, headers, status
):
    settings.SECURE_SSL_REDIRECT = True
    answer = client.generic(method, path, headers=headers)
    assert answer.status_code == status
    if status == 403:
        assert "https://" in answer.json()["detail"]
    else:
        assert answer["Location"] == f"https://testserver{path}"
