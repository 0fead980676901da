"""One act of the exchange is one message, and one e-mail, to each firm whose orders it cancels."""

import pytest
from django.utils import timezone

from accounts import services as accounts
from accounts.models import Notice
from core import outbox
from core.errors import OutcomeUnknown
from core.models import Mail, OutboxRow
from market import projections
from market.projections import cancel_messages, lag
from market.services import controls
from market.transport import client, messages


def told():
    """The firm and count of each message about cancelled orders, which the e-mails must match."""
    about_cancels = {"subject__contains": "cancelled by"}
    found = sorted(Notice.objects.filter(**about_cancels).values_list("firm__name", "subject"))
    mails = sorted(Mail.objects.filter(**about_cancels).values_list("to", "subject"))
    assert mails == [(f"{firm.lower()}@example.com", subject) for firm, subject in found]
    return [(firm, int(subject.split()[0])) for firm, subject in found]


def waiting():
    return OutboxRow.objects.filter(topic=cancel_messages.TOPIC)


@pytest.mark.parametrize(
    ("scope", "expected"),
    [
        ({"firm": "Alpha"}, [("Alpha", 9)]),
        ({"firm": "Alpha", "symbol": "XYZ"}, [("Alpha", 3)]),
        ({"everything": True}, [("Alpha", 9), ("Delta", 3)]),
    ],
)
def test_a_mass_cancel_over_accounts_symbols_and_shards(hosts, cast, monkeypatch, scope, expected):
    monkeypatch.setattr(cancel_messages, "ORDERS_LISTED", 2)
    controls.mass_cancel(cast.ops.actor, reason="A drill", **scope)
    assert (told(), waiting().exists()) == (expected, False)
    opening, *listed, rest = Notice.objects.get(firm=cast.alpha.firm).body.splitlines()
    assert opening == "This was on Wednesday 27 November 2013, 10:00 CT. The reason given: A drill"
    assert (len(listed), rest) == (2, f"and {expected[0][1] - 2} more")


def test_two_mass_cancels_stay_two_when_the_reports_catch_up_later(hosts, cast, monkeypatch):
    monkeypatch.setattr(lag, "catch_up", lambda: False)
    for account in ("AAAA", "BBBB"):
        controls.mass_cancel(cast.ops.actor, reason="A drill", account=account)
    assert told() == []
    projections.catch_up()
    assert told() == [("Alpha", 3), ("Alpha", 3)]


def test_a_shard_that_is_down_only_delays_the_message(hosts, cast):
    hosts[0].stop()
    with pytest.raises(OutcomeUnknown):
        controls.mass_cancel(cast.ops.actor, reason="A drill", everything=True)
    outbox.sweep()
    assert told() == []
    payload = waiting().get().payload
    waiting().update(due_at=timezone.now())
    outbox.sweep()
    controls.tell_of_overdue_cancels(payload)  # the outbox may deliver a row twice
    assert (told(), waiting().exists()) == ([("Alpha", 6), ("Delta", 2)], False)


def test_a_suspension_cancels_all_of_a_permits_accounts_together(hosts, cast):
    permit = cast.alpha.firm.permits.get()
    accounts.set_suspended(cast.ops.actor, permit.pk, suspended=True, reason="Clearing ended")
    projections.catch_up()
    assert told() == [("Alpha", 9)]
    assert "Trading permit 1001 is suspended." in Notice.objects.get(subject__contains="cancelled").body


def test_halts_that_come_together_from_the_feed(hosts):
    client.send(2, [messages.entry({"op": "halt", "symbol": symbol}) for symbol in ("BOLT", "XYZ")])
    projections.catch_up()
    assert told() == [("Alpha", 6), ("Delta", 2)]
