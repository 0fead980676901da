"""The demo's drop copy, in a new folder and in one from before there was any."""

import json
from datetime import datetime

import pytest

from accounts.tokens import digest_of
from chxportal import demo
from chxportal.folder import DataFolder
from gateway.models import Connection


@pytest.mark.slow
def test_an_earlier_demo_gains_one_under_a_free_name_and_then_keeps_it(db, settings, tmp_path):
    settings.DEMO, folder, file = True, DataFolder(tmp_path), tmp_path / "demo.json"

    def start():
        demo.announce(folder, "", demo.prepare(folder, datetime.fromisoformat("2013-11-27T09:00")), 9878)
        return json.loads(file.read_text())

    old = start()
    assert old.pop("drop_copy").keys() == old["fix"].keys()
    file.write_text(json.dumps(old))
    Connection.objects.filter(sender="ALPHADC").update(
        is_drop_copy=False, all_accounts=False, accounts="AAAA"
    )

    new = start()
    made = Connection.objects.get(is_drop_copy=True)
    assert (made.sender, made.firm.name, made.all_accounts) == ("ALPHADC2", "Alpha", True)
    assert (new["drop_copy"]["sender"], digest_of(new["drop_copy"]["password"])) == (made.sender, made.digest)
    assert new["fix"] == old["fix"]
    assert start() == new
