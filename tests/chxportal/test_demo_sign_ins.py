"""The demo's sign-ins: a folder from a release gains the new ones, and keeps those that it had."""

import json
from datetime import datetime

import pytest

from accounts import confirmations, tokens
from accounts.models import User
from chxportal import demo
from chxportal.demo import sample
from chxportal.folder import DataFolder

RELEASED = ["alpha", "delta", "omega", "ops", "regulator"]


@pytest.fixture
def start(db, settings, tmp_path):
    settings.DEMO = True
    folder = DataFolder(tmp_path)

    def start():
        printed = demo.announce(
            folder, "http://127.0.0.1", demo.prepare(folder, datetime.fromisoformat("2013-11-27T09:00")), 1
        )
        return json.loads((tmp_path / "demo.json").read_text()), printed

    return start


@pytest.mark.slow
@pytest.mark.parametrize(("taken", "username"), [("someone", "ops2"), ("ops2", "ops3")])
def test_an_earlier_demo_gains_a_second_operator(start, monkeypatch, tmp_path, taken, username):
    with monkeypatch.context() as patch:
        patch.setattr(sample, "USERS", {name: sample.USERS[name] for name in RELEASED})
        old, _ = start()
    User.objects.create(username=taken, password="their own")

    new, printed = start()
    assert ({name: new["users"][name] for name in RELEASED}, new["fix"]) == (old["users"], old["fix"])
    second = new["users"]["ops2"]
    assert tokens.actor_for(second["token"]).is_operations
    assert User.objects.get(username=username).check_password(second["password"])
    assert f"{username:<10} {second['password']}" in printed
    assert tokens.actor_for(new["users"]["kappa"]["token"]).firm.name == "Kappa"
    assert start()[0] == new

    (tmp_path / "demo.json").unlink()
    assert start()[0]["users"]["ops2"]["username"] == username
    assert [user.username for user in confirmations.counted_operators()] == ["ops", username]
    assert User.objects.get(username=taken).password == "their own"
