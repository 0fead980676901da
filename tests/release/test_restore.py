"""A backup that a release took while it traded is restored and run by today's code."""

from tests.release import journal
from tests.release.answers import cut_to


def test_the_rows_after_the_last_snapshot_are_replayed(old, restored):
    assert max(restored.restored_snapshots) < journal.row_that_accepted(restored, old.buy_through).number
    assert cut_to(old.answers, restored.first_answers) == old.answers


def test_the_open_order_trades(restored):
    assert restored.first_order["status"] == "filled"
