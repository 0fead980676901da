"""A backup that a release took while it traded is restored and run by today's code."""

from tests.release import journal
from tests.release.answers import cut_to
from tests.release.backup_files import contents_of


def test_the_rows_after_the_last_snapshot_are_replayed(old, restored):
    assert max(restored.restored_snapshots) < journal.row_that_accepted(restored, old.buy_through).number
    assert cut_to(old.answers, restored.first_answers) == old.answers


def test_the_open_order_trades(restored):
    assert restored.first_order["status"] == "filled"


def test_second_factors_work_and_are_encrypted_under_the_new_venues_key(old, restored, tmp_path):
    assert restored.sign_ins == [False, True, True]
    restored.manage("backup", tmp_path / "backup")
    assert old.totp_key.encode() not in contents_of(tmp_path / "backup")
