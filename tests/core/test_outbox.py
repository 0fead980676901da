"""An outbox row is handled once, after its commit, and is tried again if it fails."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from core import outbox
from core.models import OutboxRow


@pytest.fixture
def handled(db, monkeypatch):
    payloads = []
    monkeypatch.setitem(outbox.TOPICS, "note", outbox.Topic("A note", payloads.append))
    return payloads


def test_a_row_delivered_three_times_is_handled_once(handled):
    row = outbox.put("note", {"n": 1})
    for _ in range(3):
        outbox.deliver(row.pk)
    assert handled == [{"n": 1}]
    assert not OutboxRow.objects.exists()


def test_no_task_is_sent_before_the_commit_or_after_a_rollback(transactional_db, monkeypatch):
    woken = []
    monkeypatch.setattr(outbox, "_wake_worker", woken.append)
    with transaction.atomic():
        outbox.put("note")
        transaction.set_rollback(True)
    with transaction.atomic():
        row = outbox.put("note")
        assert woken == []
    assert woken == [row.pk] == list(OutboxRow.objects.values_list("pk", flat=True))


def test_a_failed_row_is_kept_and_tried_again_when_due(handled):
    outbox.put("unheard of", {"n": 1})
    outbox.sweep()
    outbox.sweep()
    row = OutboxRow.objects.get()
    assert (row.attempts, row.last_error) == (1, "KeyError('unheard of')")
    OutboxRow.objects.update(topic="note", due_at=timezone.now() - timedelta(seconds=1))
    outbox.sweep()
    assert handled == [{"n": 1}]
