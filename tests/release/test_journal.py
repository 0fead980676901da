"""A release's journal can still be verified and exported, and damage to it is still found."""

import json
import subprocess
import sys

import pytest

from tests.release import history, journal
from tests.system.demo import CHECKOUT

# An exported day numbers its commands afresh.
RENUMBERED = ("seq", "queued_seq")


def from_the_open(events):
    """What comes before the `day` event belongs to the day before."""
    start = [event["event"] for event in events].index("day")
    return [{key: value for key, value in each.items() if key not in RENUMBERED} for each in events[start:]]


def test_the_journal_verifies_before_the_first_start_and_after_trading(upgraded, restored):
    for output in (upgraded.verified_before_start, restored.manage("verify_journal")):
        assert "is whole" in output
        assert "as the reports show" in output


@pytest.mark.parametrize("day", [history.FRIDAY, history.MONDAY], ids=["an old day", "the upgrade's day"])
def test_an_exported_day_gives_its_recorded_events(restored, day):
    script = restored.manage("export_journal", day)
    output = subprocess.check_output(
        [sys.executable, "-m", "engine", "-"], input=script, text=True, cwd=CHECKOUT
    )
    replayed = [json.loads(line) for line in output.splitlines()]
    assert from_the_open(replayed) == from_the_open(journal.events_on(restored, day))


@pytest.mark.parametrize("recompute_digest", [False, True], ids=["old digest", "new digest"])
def test_an_altered_old_row_is_named(old, restored, recompute_digest):
    row = journal.row_that_accepted(restored, old.short_sale)
    assert row.computed_digest() == row.digest
    altered = row._replace(events=row.events.replace(b'"qty":500', b'"qty":400'))
    if recompute_digest:
        altered = altered._replace(digest=altered.computed_digest())
    with journal.replaced(restored, row, altered):
        assert f"row {row.number} " in restored.manage("verify_journal", status=1)
