"""Rows that join the trail in a batch are those that `record_all` would have made."""

from datetime import date

import pytest
from django.db import transaction
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from accounts.actors import SYSTEM
from core import audit, audit_backlog, bulk
from core.models import AuditBacklog, AuditFirm, AuditRow

# PostgreSQL stores no NUL, and gives a large float back as a whole number.
TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=8)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(1e-9, 1e9) | st.dates() | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=5,
)
RECORDS = st.none() | st.dictionaries(TEXT, VALUES, max_size=4)
CHANGES = st.builds(
    audit.Change, st.just("test.done"), TEXT, RECORDS, RECORDS, TEXT, st.lists(st.integers(1, 5))
)


def trail_after(write):
    with transaction.atomic():
        write()
        audit.verify()
        trail = (
            list(AuditRow.objects.values()),
            set(AuditFirm.objects.values_list("row", "firm_id")),
            AuditRow.objects.filter(before__isnull=True).count(),
        )
        transaction.set_rollback(True)
    return trail


def assert_alike(actor, changes):
    def in_batches():
        audit_backlog.save(audit_backlog.batches(actor, changes))
        audit_backlog.chain()

    assert trail_after(in_batches) == trail_after(lambda: audit.record_all(actor, changes))


@settings(max_examples=40, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(CHANGES, min_size=1, max_size=3))
@example(
    [audit.Change("test.done", "é" * 300, {"\x7f": 1e-7}, {"b": '\U0001f600\n\x1f\u2028"\\', "a": "null"})]
)
def test_any_change_gets_the_same_row_and_digest(cast, changes):
    assert_alike(cast.alpha.actor, changes)


@pytest.mark.parametrize("count", [bulk.MIN_COPIED_ROWS, audit_backlog.CHANGES_PER_BATCH + 1])
def test_so_do_full_batches(cast, count):
    after = {"name": "Zoë\t\\N", "day": date(2013, 11, 29)}
    changes = [
        audit.Change("test.done", f"row {n}", {"n": n} if n % 2 else None, after, "", [n])
        for n in range(count)
    ]
    assert_alike(SYSTEM, changes)


def test_a_backlog_with_spaces_and_unsorted_keys_is_chained(cast):
    stored = '[{"action": "test.done", "subject": "\\u00e9", "before": null, "after": {"b": 1, "a": 2}, '
    AuditBacklog.objects.create(actor="system", changes=stored + '"why": "", "firm_ids": [2, 1]}]')
    audit_backlog.chain()
    assert audit.verify()[0] == 1
