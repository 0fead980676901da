"""The projector and its readers, on journals of random flow."""

import msgspec
import pytest
from django.db import connection
from django.forms import model_to_dict

from core import bulk
from market import models, projections
from market.host.processor import Host
from market.models import Order
from market.projections import records
from market.transport import messages
from tests.market.host.support import sell, send
from tests.market.projections.random_journal import Writer, applied


def test_the_order_in_a_reply_is_the_one_that_is_stored(cast, django_assert_num_queries):
    writer, outcomes = Writer(), set()
    for entry, caused in applied(2, 1000):
        batch = writer.append([(entry, caused)])
        reply = messages.Reply(batch.number, batch.first_seq, at=batch.at, events=msgspec.Raw(batch.events))
        with django_assert_num_queries(0):
            answered = projections.order_in_reply(entry, reply)
        projections.catch_up()
        stored = Order.objects.filter(seq=batch.first_seq).first()
        assert (answered is None) == (stored is None)
        if stored:
            assert model_to_dict(answered, exclude=["firm"]) == model_to_dict(stored, exclude=["firm"])
            outcomes |= {stored.status, stored.reason, stored.queued}
    assert outcomes >= {"open", "filled", "cancelled", "mtp", "snap", "order"}


def test_a_reply_with_no_events_has_no_order():
    assert projections.order_in_reply(messages.entry(sell("s1")), messages.Reply(1, 1)) is None


def emptied():
    """Deletes the projections, and returns what they held, less the numbers that the database gave."""
    held = {}
    for name in (
        "Execution",
        "Trade",
        "PreventedMatch",
        "AwayTrade",
        "Route",
        "Auction",
        "DayTotal",
        "Order",
    ):
        model = getattr(models, name)
        columns = [field.attname for field in model._meta.fields if not field.auto_created]
        held[name] = list(model.objects.order_by("pk").values(*columns))
        model.objects.all().delete()
    models.Cursor.objects.update(batch_number=0)
    return held


def test_the_tables_are_the_same_however_many_rows_a_transaction_takes(cast, monkeypatch):
    writer, commands, tables = Writer(), list(applied(2, 1500)), []
    for start in range(0, len(commands), 3):
        writer.append(commands[start : start + 3])
    for size in (1, 100, 100_000):
        monkeypatch.setattr(projections.projector, "EVENTS_PER_TRANSACTION", size)
        projections.catch_up()
        tables.append(emptied())
    assert tables[0] == tables[1] == tables[2]
    assert [name for name, rows in tables[0].items() if not rows] == []


@pytest.mark.parametrize("name", ["Order", "Trade", "PreventedMatch", "Execution"])
def test_a_record_has_its_models_fields_and_defaults(name):
    fields = {field.attname: field for field in getattr(models, name)._meta.fields if not field.auto_created}
    own = msgspec.structs.fields(getattr(records, name))
    assert {each.name for each in own} == fields.keys()
    for each in own:
        if not each.required and fields[each.name].has_default():
            assert each.default == fields[each.name].default


@pytest.fixture
def trading(cast):
    """A host with no Redis, and nothing yet to project."""
    models.Security.objects.create(symbol="XYZ", name="XYZ Sample")
    host = Host()
    send(host, {"op": "tick"})
    projections.catch_up()
    return host


@pytest.mark.parametrize("others", [0, bulk.MIN_COPIED_ROWS])
def test_an_id_that_is_used_again_does_not_stop_the_projector(trading, others):
    send(trading, sell("s1", tif="ioc"))
    projections.catch_up()
    send(trading, sell("s1", qty=300), *(sell(f"o{n}") for n in range(others)))
    projections.catch_up()
    assert Order.objects.values_list("status", "leaves").get(pk="s1") == ("open", 300)
    assert Order.objects.count() == 1 + others


def test_rows_that_another_process_takes_in_meanwhile_are_not_taken_in_again(trading, monkeypatch):
    monkeypatch.setattr(projections.projector, "EVENTS_PER_TRANSACTION", 1)
    for n in range(4):
        send(trading, sell(f"s{n}"), sell(f"b{n}", side="buy", account="DDDD"))
    lock = projections.projector._lock_cursors

    def overtaken(timeout):
        monkeypatch.setattr(projections.projector, "_lock_cursors", lock)
        assert projections.step() and projections.step()
        return lock(timeout)

    monkeypatch.setattr(projections.projector, "_lock_cursors", overtaken)
    projections.catch_up()
    assert list(models.Trade.objects.order_by("id").values_list("buy", flat=True)) == ["b0", "b1", "b2", "b3"]
    assert models.DayTotal.objects.get().volume == 400


@pytest.mark.skipif(
    connection.vendor != "sqlite", reason="on PostgreSQL, Django does not see bulk statements"
)
def test_the_statements_for_an_order_that_rests_and_for_one_that_trades(trading, django_assert_num_queries):
    send(trading, sell("s1"))
    # Positions, the rows, the firms; then begin, the cursors, the order, the cursor, commit.
    with django_assert_num_queries(8):
        projections.catch_up()
    send(trading, sell("b1", side="buy", account="DDDD"))
    # And the resting order, read and changed; the trade, its executions and the day's total.
    with django_assert_num_queries(13):
        projections.catch_up()


@pytest.mark.postgresql
def test_order_ids_have_no_second_index_for_patterns(db):
    with connection.cursor() as cursor:
        cursor.execute("SELECT tablename FROM pg_indexes WHERE indexdef LIKE '%pattern_ops%'")
        tables = {table for (table,) in cursor.fetchall()}
    assert tables and tables.isdisjoint({"market_order", "market_trade", "market_preventedmatch"})


def test_a_transaction_leaves_the_row_that_would_overfill_it_but_takes_a_large_one_alone(
    trading, monkeypatch
):
    monkeypatch.setattr(projections.projector, "EVENTS_PER_TRANSACTION", 10)
    for row, count in enumerate([3, 3, 3, 20, 1]):
        send(trading, *(sell(f"s{row}-{n}") for n in range(count)))
    assert [projections.step() and Order.objects.count() for _ in range(4)] == [6, 9, 29, 30]
