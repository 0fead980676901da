"""Changes that meet, on PostgreSQL's row locks."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from threading import Barrier

import pytest

from core.errors import Conflict, NotFound
from tests.threads import apart
from tests.webhooks.support import add, happen
from webhooks import attempts, services
from webhooks.models import Delivery, Webhook
from webhooks.transport import Answer

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]


def at_once(*steps):
    barrier = Barrier(len(steps))

    def run(step):
        barrier.wait()
        with suppress(Conflict, NotFound):
            return step()

    with ThreadPoolExecutor(len(steps)) as pool:
        return [each.result() for each in [apart(pool, run, step) for step in steps]]


def test_the_cap_holds(cast):
    at_once(*[partial(add, cast.alpha)] * 14)
    assert Webhook.objects.count() == 10


def test_one_worker_gets_the_claim(cast):
    webhook = add(cast.alpha)
    happen(cast.alpha)
    assert sum(map(bool, at_once(*[partial(attempts.claim, webhook.pk)] * 6))) == 1


@pytest.mark.parametrize("step", [services.delete, services.switch_off])
@pytest.mark.parametrize("status", [410, 500])
def test_an_event_an_answer_and_a_principals_change_neither_deadlock_nor_leave_work(cast, step, status):
    for _ in range(5):
        webhook = add(cast.alpha)
        happen(cast.alpha)
        at_once(
            partial(attempts.record, attempts.claim(webhook.pk), Answer("Refused", status)),
            partial(happen, cast.alpha),
            partial(step, cast.alpha.actor, webhook.pk),
        )
        assert not Delivery.objects.filter(status="pending").exists()
