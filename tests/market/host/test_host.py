"""The host's promises, with a crash played by dropping it and making another from the database."""

import json

import msgspec
import pytest
from django.db import IntegrityError, transaction

from market import journal, projections
from market.host.processor import Host
from market.journal.replica import Replica
from market.models import Batch, Order, Security, Snapshot, Trade
from market.transport import messages
from tests.market.host.support import envelope, journaled, sell, send


@pytest.fixture(autouse=True)
def xyz(cast):
    return Security.objects.create(symbol="XYZ", name="XYZ Sample")


def shares_offered(host):
    return sum(level["qty"] for level in host.engine.depth("XYZ", 10)["asks"])


def events(kind):
    batches = journal.batches_after(1, 0)
    return [(b.at, e) for b in batches for e in json.loads(bytes(b.events)) if e["event"] == kind]


@pytest.mark.parametrize("from_snapshot", [False, True])
def test_an_order_that_lost_priority_is_still_behind_after_a_restart(from_snapshot):
    host = Host()
    send(host, sell("a"), sell("b"), {"op": "replace", "id": "a", "account": "AAAA", "qty": 200})
    if from_snapshot:
        host.snapshot()
    restarted = Host()
    assert restarted.engine.save() == host.engine.save()
    send(restarted, sell("in", side="buy"))
    projections.catch_up()
    assert Trade.objects.get().sell_id == "b"


def test_a_crash_between_commit_and_reply_leaves_one_order():
    first = envelope(sell("a"), key="1:x")
    Host().process([first])
    restarted = Host()
    again = envelope(sell("a2"), key="1:x")
    assert not restarted.process([first, again])[again.id].rejections
    assert shares_offered(restarted) == 100


def test_an_order_met_again_past_its_deadline_is_not_said_to_have_expired():
    first = envelope(sell("a"), key="1:x")
    Host().process([first])
    first.deadline = 0
    assert not Host().process([first])[first.id].expired


def test_a_rejected_order_met_again_after_a_crash_is_not_given_a_second_chance(set_time):
    set_time("2013-11-27T05:59:59")
    early = envelope(sell("a"), key="1:x")
    assert Host().process([early])[early.id].rejections[0].reason == "closed"
    set_time("2013-11-27T06:00:01")
    restarted = Host()
    restarted.process([early])
    assert shares_offered(restarted) == 0


def test_an_order_past_its_deadline_never_trades():
    host = Host()
    assert send(host, sell("a"), seconds=-1).expired
    assert shares_offered(host) == 0


def test_a_deposed_host_can_commit_nothing_even_before_its_successor_does():
    old = Host()
    send(old, sell("a"))
    new = Host()
    with pytest.raises(journal.LostLeadership):
        send(old, sell("b"))
    assert (Batch.objects.count(), shares_offered(new)) == (1, 100)


def test_the_database_holds_one_history():
    send(Host(), sell("a"))
    twin = Batch.objects.get()
    twin.pk = None
    with pytest.raises(IntegrityError), transaction.atomic():
        twin.save()


def test_a_standby_takes_over_with_what_it_had_not_yet_followed():
    leader = Host()
    send(leader, sell("a"))
    standby = Replica.recovered(1)
    send(leader, sell("b"), key="1:x")
    successor = Host(1, standby)
    send(successor, sell("b2"), key="1:x")
    assert successor.engine.open_orders() == {"a": 100, "b": 100}


def test_a_restart_replays_only_what_follows_the_snapshot(monkeypatch):
    monkeypatch.setattr("market.host.processor.COMMANDS_BETWEEN_SNAPSHOTS", 10)
    host = Host()
    for n in range(50):
        send(host, sell(f"o{n}", tif="ioc"))
        host.snapshot(only_if_due=True)
    assert Replica.recovered(1).replayed < 10
    assert Snapshot.objects.count() == 3


def test_a_snapshot_of_another_row_is_not_used():
    host = Host()
    send(host, sell("a"))
    host.snapshot()
    send(host, sell("b"))
    Snapshot.objects.update(batch_number=2)
    assert shares_offered(Host()) == 200


@pytest.mark.parametrize("witness", [Host.snapshot, lambda host: projections.catch_up()])
def test_a_journal_that_has_lost_its_end_stops_the_host(witness):
    host = Host()
    for order_id in "ab":
        send(host, sell(order_id))
    witness(host)
    Batch.objects.filter(number=2).delete()
    with pytest.raises(journal.JournalError, match="row 2 is missing"):
        Host()


def test_a_damaged_snapshot_falls_back_to_an_older_one():
    host = Host()
    for order_id in "ab":
        send(host, sell(order_id))
        host.snapshot()
    Snapshot.objects.filter(batch_number=2).update(state=b"rubbish")
    assert Host().engine.save() == host.engine.save()


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda row: row.delete(), "row 2 is missing"),
        (
            lambda row: row.update(entries=bytes(row.get().entries).replace(b"100", b"900")),
            "row 2 is damaged",
        ),
        (lambda row: row.update(format=99), "a later release"),
        (lambda row: row.update(format=1), "row 2 is damaged"),
        (lambda row: row.update(committed_at=row.get().committed_at.replace(year=2001)), "row 2 is damaged"),
    ],
)
def test_a_journal_that_cannot_be_trusted_stops_the_host(harm, message):
    host = Host()
    for order_id in "abc":
        send(host, sell(order_id))
    harm(Batch.objects.filter(number=2))
    with pytest.raises(journal.JournalError, match=message):
        Host()


@pytest.mark.parametrize(
    ("column", "harm"),
    [
        ("events", lambda was: bytes(was).decode()),
        ("keys", lambda was: 5),
        ("format", lambda was: "x"),
        ("at", lambda was: None),  # as Django reads a time that it cannot parse
    ],
)
def test_a_row_with_a_value_of_the_wrong_type_is_named_as_damaged(column, harm):
    send(Host(), sell("a"))
    row = Batch.objects.get(number=1)
    setattr(row, column, harm(getattr(row, column)))
    with pytest.raises(journal.JournalError, match="row 1 is damaged"):
        journal.checked(row)


def test_commands_that_no_longer_give_their_events_stop_the_host(monkeypatch):
    send(Host(), sell("a"), sell("b", side="buy"))
    monkeypatch.setattr("engine.matching.loop.is_prevented", lambda *_: True)
    monkeypatch.setattr("engine.matching.loop.prevent", lambda venue, incoming, *_: venue.retire(incoming))
    with pytest.raises(journal.JournalError, match="no longer gives the events"):
        Host()


def test_an_idle_host_writes_nothing():
    host = Host()
    for _ in range(3):
        host.process([])
    assert Batch.objects.count() == 1


@pytest.mark.parametrize(
    ("friday", "monday", "utc_hour"), [("2014-03-07", "2014-03-10", 11), ("2014-10-31", "2014-11-03", 12)]
)
def test_the_day_opens_once_at_six_chicago_time_when_daylight_time_changes(
    set_time, friday, monday, utc_hour
):
    set_time(f"{friday}T10:00")
    host = Host()
    host.process([])
    for hour in range(9, 15):
        set_time(f"{monday}T{hour:02}:00+00:00")
        host.process([])
    assert [at.hour for at, event in events("day") if event["date"] == monday] == [utc_hour]


def test_no_order_outlives_its_day_when_the_host_is_down_across_opens(set_time):
    send(Host(), sell("a"))
    set_time("2013-12-03T09:00")
    Host().process([])
    projections.catch_up()
    assert Order.objects.get().reason == "expired"


@pytest.mark.parametrize(("without_feed", "reason"), [(True, None), (False, "market_not_open")])
def test_a_setting_opens_each_security_with_the_regular_session(settings, set_time, without_feed, reason):
    settings.OPEN_SECURITIES_AT_REGULAR_SESSION = without_feed
    set_time("2013-11-27T08:29:59")
    host = Host()
    assert send(host, sell("a", price=None)).rejections[0].reason == "market_not_open"
    set_time("2013-11-27T08:30")
    send(host, {"op": "security", "symbol": "NEW"})
    for symbol in ("XYZ", "NEW"):
        rejection = send(host, sell("b", price=None, symbol=symbol)).rejections.get(0)
        assert (rejection and rejection.reason) == reason


def asking_for_events(*commands, **options):
    sent = envelope(*commands, **options)
    sent.wants_events = True
    return sent


def as_received(reply):
    return msgspec.json.decode(msgspec.json.encode(reply), type=messages.Reply)


def test_a_reply_carries_the_journaled_events_of_its_own_commands_if_they_are_wanted():
    before, after = envelope(sell("a")), envelope(sell("c"))
    asking = asking_for_events(sell("b", side="buy"))
    replies = {key: as_received(each) for key, each in Host().process([before, asking, after]).items()}
    reply, row = replies[asking.id], Batch.objects.get()
    carried = json.loads(bytes(reply.events))
    assert [event["event"] for event in carried][:2] == ["accepted", "trade"]
    assert carried == [event for event in journaled() if event["seq"] == reply.first_seq]
    assert (reply.at, reply.batch_number) == (row.at, row.number)
    assert [(replies[each.id].at, bytes(replies[each.id].events)) for each in (before, after)] == [
        (None, b"")
    ] * 2


@pytest.mark.parametrize("options", [{"key": "1:x"}, {"key": "1:y", "seconds": -1}], ids=["repeat", "late"])
def test_a_reply_has_no_events_if_nothing_was_applied(options):
    unapplied = asking_for_events(sell("b"), **options)
    reply = as_received(Host().process([envelope(sell("a"), key="1:x"), unapplied])[unapplied.id])
    assert (reply.at, bytes(reply.events)) == (None, b"")


def test_a_turn_reads_the_controls_and_writes_its_row_and_no_more(django_assert_num_queries):
    host = Host()
    send(host, sell("a"))
    with django_assert_num_queries(2):
        send(host, sell("b"))
