"""The dispatcher's threads, on real commits."""

import threading

import pytest
from django import db

from tests.servers import wait_until
from tests.webhooks.receiver import Receiver
from tests.webhooks.support import add, happen
from webhooks import attempts, dispatcher, services
from webhooks.models import Delivery, Webhook

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def start(transactional_db):
    """Starts a dispatcher, as one more worker process would."""
    started = []

    def start():
        started.append(dispatcher.Dispatcher())
        started[-1].wake()
        return started[-1]

    yield start
    for each in started:
        each.stop()


@pytest.fixture
def slow(start, loopback_allowed):
    with Receiver() as receiver:
        receiver.answering.clear()
        yield receiver


def delivered():
    return Delivery.objects.filter(status="delivered").count()


def test_slow_receivers_hold_one_place_each_and_delay_nobody(cast, start, slow, receiver):
    for person in (cast.alpha, cast.omega) * services.MAX_WEBHOOKS_PER_FIRM:
        add(person, slow.url)
    add(cast.delta, receiver.url)
    for _ in range(3):
        happen(cast.alpha, cast.omega)
    running = start()
    wait_until(lambda: len(slow.received) == 20)
    happen(cast.delta)
    running.wake()
    wait_until(lambda: delivered() == 1)
    assert (len(slow.received), Delivery.objects.filter(attempts=0).count()) == (20, 60)
    slow.answering.set()
    wait_until(lambda: delivered() == 61)


def test_failing_webhooks_leave_places_for_those_that_work(cast, start, slow, receiver, monkeypatch):
    monkeypatch.setattr(dispatcher, "MAX_UNDER_WAY", 3)
    monkeypatch.setattr(dispatcher, "MAX_UNDER_WAY_FOR_FAILING", 2)
    for _ in range(5):
        add(cast.alpha, slow.url)
    Webhook.objects.update(failing_since=Webhook.objects.first().created_at)
    add(cast.delta, receiver.url)
    happen(cast.alpha)
    running = start()
    wait_until(lambda: len(slow.received) == 2)
    happen(cast.delta)
    running.wake()
    wait_until(lambda: delivered() == 1)
    assert len(slow.received) == 2


def test_several_workers_send_each_event_once_and_in_order(cast, start, receiver):
    add(cast.alpha, receiver.url)
    workers, events = [start() for _ in range(3)], []
    for _ in range(30):
        events.append(happen(cast.alpha).pk)
        for worker in workers:
            worker.wake()
    wait_until(lambda: delivered() == 30)
    assert [each.event["id"] for each in receiver.received] == events
    wait_until(lambda: not any(thread.name == "webhooks" for thread in threading.enumerate()))


def test_a_fault_of_ours_frees_the_webhook_and_logs_no_url(cast, start, monkeypatch, caplog):
    def fail(attempt):
        raise ValueError(attempt.url)

    monkeypatch.setattr(attempts.Attempt, "make", fail)
    add(cast.alpha)
    happen(cast.alpha)
    start()
    wait_until(lambda: Delivery.objects.get().attempts)
    assert (Delivery.objects.get().status, Webhook.objects.get().claimed_until) == ("pending", None)
    assert "ValueError" in caplog.text and "token" not in caplog.text


def test_an_answer_that_the_database_loses_is_asked_for_again(cast, start, receiver, monkeypatch, caplog):
    def fail(attempt, answer):
        raise db.OperationalError("gone")

    add(cast.alpha, receiver.url)
    happen(cast.alpha)
    with monkeypatch.context() as patch:
        patch.setattr(attempts, "record", fail)
        running = start()
        wait_until(lambda: "the database failed" in caplog.text)
    Webhook.objects.update(claimed_until=None)
    running.wake()
    wait_until(delivered)
    assert len(receiver.received) == 2
