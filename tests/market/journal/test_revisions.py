"""A journal that spans revisions of the rules, and ids that must not come round again with it."""

import time
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

import engine
from gateway.messages import exec_ids
from gateway.models import Connection
from market import journal
from market.host.processor import Host
from market.maintenance import verify_journal
from market.models import Batch, Security
from tests.market.host.support import QUOTE, envelope, journaled, run, sell
from tests.market.trading import file_group
from tests.routing import FRIDAY, switch_on

BID_TAKEN = [QUOTE, {"op": "short_restriction", "symbol": "XYZ", "on": True}, sell("long", price="99.98")]


@pytest.fixture(autouse=True)
def friday(cast, set_time):
    Security.objects.create(symbol="XYZ", name="XYZ Sample")
    switch_on(cast)
    set_time(f"{FRIDAY}T10:00")


def short_sale(name):
    return [
        sell(f"{name} bid", side="buy", price="99.50") | {"display": 0},
        sell(name, side="short", price="99.50"),
    ]


def test_old_rows_replay_under_their_own_rules_and_new_ones_get_the_correction(monkeypatch, capsys):
    with monkeypatch.context() as release:
        release.setattr(engine, "REVISION", engine.FIRST_REVISION)
        run(Host(), envelope(*BID_TAKEN, *short_sale("old")))
    run(Host(), envelope(QUOTE, sell("long again", price="99.98"), *short_sale("new")))
    assert [each["incoming"] for each in journaled() if each["event"] == "trade"] == ["old"]
    assert journaled()[-1]["reason"] == "short_sale"
    assert (verify_journal.verify(1).rows, verify_journal.verify(1).earlier_rules) == (2, 1)
    call_command("verify_journal")
    assert "Rows made under earlier rules: 1." in capsys.readouterr().out


def test_a_new_venue_has_no_row_under_earlier_rules():
    run(Host(), envelope(*BID_TAKEN))
    assert verify_journal.verify(1).earlier_rules == 0


def test_a_host_that_starts_in_mid_day_never_repeats_a_route_number_and_the_next_day_counts_from_one(
    set_time,
):
    def route(host):
        run(host, envelope(QUOTE, sell(f"o{time.time()}", price="99.98")))
        return [each["route"] for each in journaled() if each["event"] == "route"][-1]

    run(Host(), envelope(QUOTE))
    kept, numbers = journal.last_number(1), []
    for _ in range(3):
        Batch.objects.filter(number__gt=kept).delete()  # as a restore leaves it
        numbers.append(route(host := Host(may_be_restored=bool(numbers))))
    set_time("2013-12-02T10:00")
    assert (numbers[0], len(set(numbers)), route(host)) == (1, 3, 1)


def test_a_row_that_the_first_release_wrote_keeps_the_exec_ids_that_it_was_reported_under():
    run(Host(), envelope(QUOTE))
    row = Batch.objects.get()
    assert exec_ids.row_prefix(row) != "1-1"
    row.format = 1
    assert exec_ids.row_prefix(row) == "1-1"


def test_ids_can_be_skipped_after_a_restore_by_another_tool(cast):
    first = file_group(cast, "AAAA")
    run(Host(), envelope(QUOTE))
    Batch.objects.update(committed_at=timezone.now() - timedelta(hours=1))
    call_command("skip_ids")
    assert file_group(cast, "BBBB") > first + 36_000


def test_the_ids_in_page_addresses_are_skipped_too(cast):
    first = Connection.objects.create(sender="FIRST", firm=cast.alpha.firm, accounts="AAAA")
    run(Host(), envelope(QUOTE))
    Batch.objects.update(committed_at=timezone.now() - timedelta(days=365))
    call_command("skip_ids")
    second = Connection.objects.create(sender="NEXT", firm=cast.alpha.firm, accounts="AAAA")
    assert first.pk + 3650 < second.pk < 2**31 // 50  # so the column lasts fifty years
