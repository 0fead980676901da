"""The REST routes."""

import base64

import pytest
from rest_framework.test import APIClient

from accounts import tokens
from accounts.models import Notice
from tests.webhooks.support import URL, add, happen, send_due
from webhooks.models import Webhook

LIST = "/api/v1/webhooks/"


def test_the_secret_is_shown_once_and_the_firm_is_told(cast):
    types = ["kill_switch.on", "groups.changed", "kill_switch.on"]
    response = cast.alpha.api.post(LIST, {"url": URL, "types": types})
    added = response.json()
    prefix, _, key = added.pop("secret").partition("_")
    assert (response.status_code, prefix, len(base64.b64decode(key))) == (201, "whsec", 32)
    assert response["Cache-Control"] == "no-store"
    assert (added["url"], added["types"], added["status"]) == (
        URL,
        ["groups.changed", "kill_switch.on"],
        "on",
    )
    assert cast.alpha.api.get(LIST).json()["results"] == [added]
    assert cast.alpha.api.get(f"{LIST}{added['id']}/").json() == added
    assert Notice.objects.get(firm=cast.alpha.firm).subject == f"Webhook {added['id']} was added"


def test_only_those_who_may_manage_it_see_past_the_host(cast):
    path = f"{LIST}{add(cast.alpha).pk}/"
    token = tokens.issue(cast.alpha.actor, name="reader", scopes=["read"])
    reader = APIClient(headers={"Authorization": f"Bearer {token}"})
    for client in (reader, cast.ops.api, cast.regulator.api):
        assert [each["url"] for each in client.get(LIST).json()["results"]] == ["https://hooks.example.com/…"]
    assert cast.delta.api.get(LIST).json()["results"] == []
    assert reader.post(LIST, {"url": URL}).status_code == reader.delete(path).status_code == 403


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "url"),
        ({"url": None}, "url"),
        ({"url": "http://hooks.example.com/"}, "url"),
        ({"url": "https://127.0.0.1/"}, "url"),
        ({"url": "https://inside.example.com/"}, "url"),
        ({"url": URL + "a" * 2000}, "url"),
        ({"url": URL, "types": ["order.filled"]}, "types"),
        ({"url": URL, "types": "groups.changed"}, "types"),
        ({"url": URL, "types": ["groups.changed"] * 101}, "types"),
        ({"url": URL, "secret": "mine"}, "secret"),
    ],
)
def test_bad_input_is_400_by_field(cast, network, body, field):
    network.names["inside.example.com"] = ["10.0.0.1"]
    response = cast.alpha.api.post(LIST, body)
    assert (response.status_code, list(response.json()), Webhook.objects.count()) == (400, [field], 0)
    assert cast.trader.api.post(LIST, body).status_code == 403


def test_a_firm_has_at_most_ten(cast):
    assert [cast.alpha.api.post(LIST, {"url": URL}).status_code for _ in range(11)] == [201] * 10 + [409]
    assert cast.alpha.api.post(LIST, {"url": "no"}).status_code == 400
    assert cast.delta.api.post(LIST, {"url": URL}).status_code == 201


def test_a_webhook_takes_ten_tests_a_minute(cast):
    path = f"{LIST}{add(cast.alpha).pk}/test/"
    assert [cast.alpha.api.post(path).status_code for _ in range(11)] == [202] * 10 + [429]


def test_a_step_takes_no_input(cast):
    api, path = cast.alpha.api, f"{LIST}{add(cast.alpha).pk}/"
    assert api.post(f"{path}replace-secret/", {"secret": "mine"}).status_code == 400
    assert api.delete(f"{path}?types=groups.changed").status_code == 400
    assert api.post(f"{LIST}?type=groups.changed", {"url": URL}).status_code == 400
    assert api.get(f"{path}deliveries/?status=lost").status_code == 400


def test_from_a_failure_to_its_repeat(cast, receiver):
    api, path = cast.alpha.api, f"{LIST}{add(cast.alpha, receiver.url).pk}/"
    receiver.status, event = 500, happen(cast.alpha)
    send_due()
    [waiting] = api.get(f"{path}deliveries/?status=pending").json()["results"]
    assert (waiting["event"], waiting["attempts"], waiting["status_code"]) == (event.pk, 1, 500)
    assert waiting["next_try_at"] > waiting["tried_at"]
    assert api.get(f"{path}deliveries/?status=failed").json()["count"] == 0
    delivery = f"{path}deliveries/{waiting['id']}/"
    assert api.post(f"{path}switch-off/").json()["off_reason"] == "by_firm"
    assert {
        api.post(each).status_code for each in (f"{path}switch-off/", f"{path}test/", f"{delivery}repeat/")
    } == {409}
    assert api.post(f"{path}switch-on/").json()["status"] == "on"
    secret = api.post(f"{path}replace-secret/").json()["secret"]
    assert api.post(f"{delivery}repeat/").json()["status"] == "pending"
    receiver.status = 200
    send_due()
    done = api.get(delivery).json()
    assert (done["status"], done["answer"], done["next_try_at"]) == ("delivered", "200 OK", None)
    assert done["body"] == receiver.received[-1].verified(secret)
    assert (api.delete(path).status_code, api.get(delivery).status_code) == (204, 404)


def test_lists_take_the_same_queries_for_any_number_of_rows(cast, django_assert_max_num_queries):
    webhooks = [add(cast.alpha) for _ in range(10)]
    for _ in range(10):
        happen(cast.alpha)
    api = cast.alpha.api
    for path in (LIST, f"{LIST}{webhooks[0].pk}/deliveries/"):
        with django_assert_max_num_queries(9):
            assert api.get(path).json()["count"] == 10
