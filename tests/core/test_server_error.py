"""The answer to a request that crashes."""

import pytest

from market import selectors


@pytest.mark.parametrize(
    ("way", "path", "kind"),
    [("api", "/api/v1/orders/", "application/json"), ("web", "/orders/", "text/html")],
)
def test_a_crash_is_answered_in_the_form_that_the_caller_reads(cast, monkeypatch, way, path, kind):
    client = getattr(cast.alpha, way)
    client.raise_request_exception = False
    monkeypatch.setattr(selectors, "orders", None)
    response = client.get(path)
    assert (response.status_code, response["Content-Type"].split(";")[0]) == (500, kind)
