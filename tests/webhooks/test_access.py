"""Every route and page, by role and by firm."""

import pytest
from django.db import transaction

from tests.webhooks.support import URL, add, happen
from webhooks import urls
from webhooks.models import Delivery

ONE, DELIVERY = "{id}/", "{id}/deliveries/{delivery}/"
# What the firm's principal gets. The webhook is on, so switching it on is 409.
ROUTES = {
    ("get", ""): 200,
    ("post", ""): 201,
    ("get", ONE): 200,
    ("delete", ONE): 204,
    ("post", ONE + "test/"): 202,
    ("post", ONE + "switch-on/"): 409,
    ("post", ONE + "switch-off/"): 200,
    ("post", ONE + "replace-secret/"): 200,
    ("get", ONE + "deliveries/"): 200,
    ("get", DELIVERY): 200,
    ("post", DELIVERY + "repeat/"): 202,
}
READ_PAGES = ("", ONE, DELIVERY)
PAGES = {
    **{("get", path): 200 for path in (*READ_PAGES, "new/")},
    **{("get", ONE + step): 200 for step in ("switch-off/", "replace-secret/", "delete/")},
    **{("post", ONE + step): 302 for step in ("test/", "switch-off/", "delete/")},
    ("post", "new/"): 200,
    ("post", ONE + "switch-on/"): 409,
    ("post", ONE + "replace-secret/"): 200,
    ("post", DELIVERY + "repeat/"): 302,
}
WHO = ["alpha", "trader", "viewer", "delta", "ops", "regulator", "nobody"]


@pytest.fixture
def ids(cast):
    webhook = add(cast.alpha)
    happen(cast.alpha)
    return {"id": webhook.pk, "delivery": Delivery.objects.get().pk}


def expected(who, path, allowed, *, is_read, signed_out):
    return {
        "alpha": allowed,
        "delta": 404 if "{id}" in path else allowed,
        "ops": allowed if is_read else 403,
        "regulator": allowed if is_read else 403,
        "nobody": signed_out,
    }.get(who, 403)


def status(client, method, path):
    """Makes a call and undoes it, so that each call meets the same state."""
    body = {"url": f"{URL}2"} if method == "post" and path.endswith(("webhooks/", "new/")) else None
    with transaction.atomic():
        code = getattr(client, method)(path, body).status_code
        transaction.set_rollback(True)
    return code


def test_the_tables_have_every_address():
    assert len({path for _, path in ROUTES}) == len(urls.routes)
    assert len({path for _, path in PAGES}) == len(urls.pages)


@pytest.mark.parametrize("who", WHO)
def test_routes(cast, ids, who):
    client = getattr(cast, who).api
    for (method, path), allowed in ROUTES.items():
        wanted = expected(who, path, allowed, is_read=method == "get", signed_out=401)
        assert status(client, method, "/api/v1/webhooks/" + path.format(**ids)) == wanted, (method, path)


@pytest.mark.parametrize("who", WHO)
def test_pages(cast, ids, who):
    client = getattr(cast, who).web
    for (method, path), allowed in PAGES.items():
        wanted = expected(who, path, allowed, is_read=path in READ_PAGES, signed_out=302)
        assert status(client, method, "/webhooks/" + path.format(**ids)) == wanted, (method, path)


def test_another_firms_webhook_is_404_before_a_wrong_role_is_403(cast):
    ids = {"id": add(cast.delta).pk, "delivery": happen(cast.delta) and Delivery.objects.get().pk}
    for client, start, table in ((cast.viewer.api, "/api/v1", ROUTES), (cast.viewer.web, "", PAGES)):
        calls = [(method, f"{start}/webhooks/{path.format(**ids)}") for method, path in table if "{" in path]
        assert {status(client, *call) for call in calls} == {404}


def test_another_firms_delivery_is_not_reached_through_ones_own_webhook(cast, ids):
    path = "/webhooks/" + DELIVERY.format(**ids | {"id": add(cast.delta).pk})
    for client, start in ((cast.delta.api, "/api/v1"), (cast.delta.web, "")):
        assert status(client, "get", start + path) == status(client, "post", f"{start}{path}repeat/") == 404
