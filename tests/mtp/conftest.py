"""Fixtures for the tests of MTP requests."""

import pytest

from core import outbox
from tests.mtp.filing import approve, enable


@pytest.fixture(autouse=True)
def no_worker(monkeypatch):
    """These tests end at the outbox row."""
    monkeypatch.setattr(outbox, "_wake_worker", lambda row_id: None)


@pytest.fixture
def standing(cast, set_time):
    """Makes a group that has been in force since Tuesday 26 November, and gives its id."""

    def standing(accounts, person=cast.alpha):
        set_time("2013-11-25T10:00")
        request = approve(cast, enable(person, accounts))
        set_time("2013-11-27T10:00")
        return request.group_ids[0]

    return standing
