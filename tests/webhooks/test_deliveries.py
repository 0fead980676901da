"""From an event to its receiver: signatures, order, retries, switching off and pruning."""

import time
from datetime import timedelta

import pytest
from django.db import transaction
from standardwebhooks import WebhookVerificationError

from accounts.models import Notice
from core import outbox
from core.models import AuditRow, Mail, OutboxRow
from feed.models import Event
from feed.selectors import as_json
from market.monitoring import health
from tests.webhooks.support import add, happen, let_pass, send_due, wait_of
from webhooks import attempts, dispatcher, queueing, services, signing
from webhooks.models import Delivery, Webhook

SCHEDULE_SECONDS = [5, 300, 1800, 2 * 3600, 5 * 3600, 10 * 3600, 14 * 3600, 20 * 3600, 24 * 3600]


@pytest.fixture
def webhook(cast, receiver):
    return add(cast.alpha, receiver.url)


def status_of(webhook):
    return Webhook.objects.get(pk=webhook.pk).status


def test_the_body_is_the_event_and_the_specifications_library_verifies_it(cast, receiver, webhook):
    event = happen(cast.alpha, note="Zoë <b> 株")
    send_due()
    [request] = receiver.received
    assert request.verified(webhook.secret) == as_json(event)
    assert request.event["at"].startswith("2013-11-27")
    assert int(request.headers["webhook-timestamp"]) == pytest.approx(time.time(), abs=60)
    with pytest.raises(WebhookVerificationError):
        request.verified(signing.new_secret())
    assert Delivery.objects.values_list("status", "attempts", "status_code").get() == ("delivered", 1, 204)


def test_a_webhook_gets_only_its_firms_events_of_its_types_in_order(cast, receiver):
    happen(cast.alpha)
    add(cast.alpha, f"{receiver.url}/all")
    add(cast.alpha, f"{receiver.url}/kills", types=["kill_switch.on"])
    add(cast.delta, f"{receiver.url}/delta")
    types = ["request.filed", "kill_switch.on", "groups.changed"]
    for type in types:
        happen(cast.alpha, cast.omega, type=type)
    send_due()
    got = [(each.path, each.event["firm"], each.event["type"]) for each in receiver.received]
    assert got == [
        *(("/hook/all", "Alpha", type) for type in types),
        ("/hook/kills", "Alpha", "kill_switch.on"),
    ]


def test_a_change_that_rolls_back_queues_nothing(cast, webhook):
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        happen(cast.alpha)
        assert Delivery.objects.exists()
        raise ZeroDivisionError
    assert not Delivery.objects.exists() and not OutboxRow.objects.filter(topic=queueing.TOPIC).exists()


def test_queueing_takes_the_same_queries_for_any_number_of_firms(cast, django_assert_num_queries):
    people = (cast.alpha, cast.delta, cast.omega)
    happen(*people)
    for person in people * 2:
        add(person)
    events = list(Event.objects.all())
    with django_assert_num_queries(4):
        queueing.queue_events(events)
    assert Delivery.objects.count() == 6


def test_retries_back_off_under_one_id_and_then_the_firm_is_told(cast, receiver, webhook):
    receiver.status = 500
    happen(cast.alpha)
    delivery = Delivery.objects.get()
    for seconds in SCHEDULE_SECONDS:
        send_due()
        assert seconds - 2 <= wait_of(delivery).total_seconds() <= seconds * 1.1
        assert status_of(webhook) == "failing"
        let_pass(wait_of(delivery))
    happen(cast.alpha)
    send_due()
    assert [each.headers["webhook-id"] for each in receiver.received] == [delivery.message_id] * 10
    assert list(Delivery.objects.values_list("status", "attempts")) == [("failed", 0), ("failed", 10)]
    assert Webhook.objects.get().off_reason == "failing"
    assert "accepted nothing for three days" in Notice.objects.get(subject__endswith="switched off").body
    assert Mail.objects.get(subject__endswith="switched off").to == "alpha@example.com"
    row = AuditRow.objects.get(action="webhook.switched_off")
    assert (row.actor, row.after) == ("the system", {"off_reason": "failing", "undelivered": 1})


def test_retries_keep_their_order(cast, receiver, webhook):
    receiver.status = 500
    events = [happen(cast.alpha).pk for _ in range(8)]
    for _ in range(2):
        let_pass(timedelta(seconds=6))
        send_due()
    assert list(Delivery.objects.order_by("due_at").values_list("event_id", "failures")) == [
        (each, 2) for each in events
    ]


def test_one_event_that_is_always_refused_holds_up_no_other_and_switches_nothing_off(cast, receiver, webhook):
    happen(cast.alpha)
    refused = Delivery.objects.get()
    for _ in SCHEDULE_SECONDS:
        receiver.status = 400
        send_due()
        receiver.status = 200
        happen(cast.alpha)
        send_due()
        let_pass(wait_of(refused))
    receiver.status = 400
    send_due()
    assert Delivery.objects.exclude(status="delivered").values_list("pk", "status").get() == (
        refused.pk,
        "failed",
    )
    assert Webhook.objects.get().is_on


def test_410_switches_it_off_and_it_gets_only_later_events_once_it_is_on(cast, receiver, webhook):
    receiver.status = 410
    first = happen(cast.alpha)
    send_due()
    assert "410 Gone" in Notice.objects.get(subject__endswith="switched off").body
    happen(cast.alpha)
    receiver.status = 200
    services.switch_on(cast.alpha.actor, webhook.pk)
    third = happen(cast.alpha)
    send_due()
    assert ([each.event["id"] for each in receiver.received], status_of(webhook)) == (
        [first.pk, third.pk],
        "on",
    )


def test_an_overloaded_receiver_gets_nothing_until_its_retry_after(cast, receiver, webhook):
    receiver.status, receiver.headers = 429, {"Retry-After": "120"}
    events = [happen(cast.alpha).pk for _ in range(2)]
    send_due()
    assert all(100 < wait_of(each).total_seconds() <= 120 for each in Delivery.objects.all())
    receiver.status = 200
    let_pass(timedelta(seconds=120))
    send_due()
    assert [each.event["id"] for each in receiver.received] == [events[0], *events]


def test_a_failing_receiver_is_no_stuck_work_of_the_exchanges(cast, receiver, webhook, monkeypatch):
    monkeypatch.setattr(dispatcher._dispatcher, "wake", send_due)
    receiver.status = 500
    happen(cast.alpha)
    outbox.sweep()
    for _ in range(4):
        let_pass(timedelta(hours=3))
        dispatcher.wake()
    assert (len(receiver.received), OutboxRow.objects.count(), health.stuck_tasks()) == (5, 0, 0)


def test_a_repeat_has_the_same_id_and_body_even_once_the_event_is_pruned(cast, receiver, webhook):
    happen(cast.alpha)
    send_due()
    Event.objects.all().delete()
    services.repeat(cast.alpha.actor, webhook.pk, Delivery.objects.get().pk)
    send_due()
    first, second = receiver.received
    assert (second.headers["webhook-id"], second.body) == (first.headers["webhook-id"], first.body)
    assert Delivery.objects.values_list("status", "attempts").get() == ("delivered", 2)


def test_a_test_goes_first_is_tried_once_and_does_not_count_against_the_receiver(cast, receiver, webhook):
    happen(cast.alpha)
    test = services.send_test(cast.alpha.actor, webhook.pk)
    receiver.status = 503
    attempt = attempts.claim(webhook.pk)
    attempts.record(attempt, attempt.make())
    assert receiver.received[0].verified(webhook.secret) == {
        "id": None,
        "type": "webhook.test",
        "at": "2013-11-27T10:00:00-06:00",
        "firm": "Alpha",
        "data": {"webhook": webhook.pk},
    }
    assert (Delivery.objects.get(pk=test.pk).status, status_of(webhook)) == ("failed", "on")


def test_the_old_secret_signs_too_for_a_day_and_is_then_erased(cast, receiver, webhook):
    old, new = webhook.secret, services.replace_secret(cast.alpha.actor, webhook.pk).secret
    for hours in (23, 2):
        let_pass(timedelta(hours=hours))
        happen(cast.alpha)
        send_due()
    during, after = receiver.received
    assert during.verified(old) == during.verified(new)
    assert after.verified(new)
    with pytest.raises(WebhookVerificationError):
        after.verified(old)
    queueing.prune()
    assert Webhook.objects.get().old_secret == ""


def test_up_to_three_replaced_secrets_sign(cast, receiver, webhook):
    oldest = webhook.secret
    later = [services.replace_secret(cast.alpha.actor, webhook.pk).secret for _ in range(4)]
    event = happen(cast.alpha)
    send_due()
    assert [receiver.received[0].verified(each)["id"] for each in later] == [event.pk] * 4
    with pytest.raises(WebhookVerificationError):
        receiver.received[0].verified(oldest)


def test_a_dead_workers_delivery_goes_first_when_its_claim_lapses(cast, receiver, webhook):
    events = [happen(cast.alpha).pk for _ in range(2)]
    lost = attempts.claim(webhook.pk)
    assert attempts.claim(webhook.pk) is None
    let_pass(timedelta(seconds=30))
    send_due()
    assert [each.event["id"] for each in receiver.received] == events
    receiver.status = 410
    attempts.record(lost, lost.make())
    assert (status_of(webhook), Delivery.objects.filter(status="delivered").count()) == ("on", 2)


@pytest.mark.parametrize(
    ("step", "status", "left"),
    [("delete", 200, []), ("switch_off", 200, ["delivered"]), ("switch_off", 500, ["failed"])],
)
def test_a_change_during_an_attempt_stands(cast, receiver, webhook, step, status, left):
    happen(cast.alpha)
    receiver.status, attempt = status, attempts.claim(webhook.pk)
    getattr(services, step)(cast.alpha.actor, webhook.pk)
    attempts.record(attempt, attempt.make())
    assert (list(Delivery.objects.values_list("status", flat=True)), attempts.ready().count()) == (left, 0)


def test_deliveries_are_pruned_30_days_after_they_end(cast, receiver, webhook):
    happen(cast.alpha)
    send_due()
    waiting = happen(cast.alpha)
    let_pass(timedelta(days=29))
    queueing.prune()
    assert Delivery.objects.count() == 2
    let_pass(timedelta(days=2))
    queueing.prune()
    assert Delivery.objects.get().event_id == waiting.pk
