"""A client that keeps asking past its cap gets the same refusal, with no more work done."""

import pytest
from django.conf import settings
from django.http import HttpResponse
from django.test import RequestFactory

from core.quotas import repeats
from core.quotas.middleware import RETRY_SECONDS, Usage


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(repeats, "_kept", {})


def asked(path, session="one", **headers):
    return RequestFactory().get(path, HTTP_COOKIE=f"{settings.SESSION_COOKIE_NAME}={session}", **headers)


def refuse(path, kind, times=2):
    usage = Usage()
    usage.refused = (kind, "user-1")
    response = HttpResponse("Too many", status=429, headers={"Retry-After": 5, "X-Request-ID": "first"})
    for _ in range(times):
        repeats.remember(asked(path), usage, response)


def test_the_third_request_gets_the_refusal_again_and_the_second_is_judged_afresh():
    refuse("/market/stream/?symbol=A", "streams", times=1)
    assert repeats.recall(asked("/market/stream/?symbol=A")) is None
    refuse("/market/stream/?symbol=B", "streams", times=1)
    again = repeats.recall(asked("/market/stream/?symbol=C"))
    assert (again.status_code, again.content, again["Retry-After"]) == (429, b"Too many", "5")
    assert "X-Request-ID" not in again


def test_it_goes_to_nobody_else_and_for_no_other_page():
    path = "/orders/?format=csv"
    refuse(path, "exports")
    assert repeats.recall(asked(path))
    others = [asked("/orders/"), asked(path, "two"), asked(path, HTTP_AUTHORIZATION="Bearer other")]
    assert [repeats.recall(each) for each in others] == [None] * 3


def test_it_ends_when_a_slot_is_freed_or_at_retry_after(monkeypatch):
    refuse("/market/stream/", "streams")
    repeats.forget({("streams", "user-2"), ("pdfs", "user-1")})
    assert repeats.recall(asked("/market/stream/"))
    repeats.forget({("streams", "user-1")})
    assert repeats.recall(asked("/market/stream/")) is None
    refuse("/market/stream/", "streams")
    later = repeats.time.monotonic() + RETRY_SECONDS
    monkeypatch.setattr(repeats.time, "monotonic", lambda: later)
    assert repeats.recall(asked("/market/stream/")) is None
