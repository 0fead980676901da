"""The staff console and its live streams."""

import asyncio
import random
from dataclasses import replace
from types import SimpleNamespace

import msgspec
import pytest
from asgiref.sync import sync_to_async
from django import db

from accounts.models import Notice
from core import clock, outbox
from core.models import AuditRow
from market import projections
from market.live import book_changes, panels, sse
from market.models import Auction, Order
from market.monitoring import health
from market.transport import client, messages, redis_client, redis_keys
from tests.engine.flows import Flow
from tests.market.trading import approve_group, order, read


def run(coroutine):
    try:
        return asyncio.run(coroutine)
    finally:
        # sync_to_async's thread outlives the test, and its connection would keep the test database alive.
        asyncio.run(sync_to_async(db.connections.close_all)())


def test_a_level_opens_to_its_orders_for_staff_and_to_nobody_else(host, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")
    order(cast.alpha, "AAAA", "sell", 700, display=100)
    order(cast.delta, "DDDD", "sell", 333, display=0)
    (level,) = client.ask(messages.Query("levels", "XYZ", 5, 5))[0]["asks"]
    assert (level["shown"], level["qty"]) == (100, 1033)
    assert [(each["account"], bool(each["group"]), each["display"]) for each in level["orders"]] == [
        ("AAAA", True, "10.00"),
        ("DDDD", False, None),
    ]
    assert "DDDD" in cast.regulator.web.get("/console/?symbol=XYZ&level=10.00").text

    page = cast.omega.web.get("/market/?symbol=XYZ&level=10.00").text
    assert [word for word in ("10.00", "AAAA", "DDDD", ">700<", ">333<", ">1,033<") if word in page] == [
        "10.00"
    ]
    assert ["AAAA" in who.web.get("/market/").text for who in (cast.viewer, cast.delta)] == [True, False]


def test_the_groups_are_compared_by_content(host, cast):
    def groups():
        health._database_digest.cache_clear()
        return [check.state for check in health.checks() if check.name.startswith("MTP groups")]

    assert groups() == ["In force", "Loaded"]
    approve_group(cast, "AAAA", "BBBB")
    assert groups() == ["In force", "Not loaded yet"]
    outbox.sweep()
    assert groups() == ["In force", "Loaded"]
    client.send(1, [messages.entry({"op": "groups", "day": "2013-11-29", "version": 99, "groups": []})])
    assert groups() == ["In force", "Not loaded yet"]


def test_halt_and_resume_need_a_reason_and_tell_the_firms(host, cast):
    order(cast.alpha, "AAAA", "buy")
    assert [who.web.get("/console/halt/XYZ/").status_code for who in (cast.alpha, cast.regulator)] == [
        403,
        403,
    ]
    assert "Enter the reason" in cast.ops.web.post("/console/halt/XYZ/", {"reason": " "}).text
    for op in ("halt", "resume", "resume"):
        cast.ops.web.post(f"/console/{op}/xyz/", {"reason": f"To {op}"})
    assert [(each.firm.name, each.subject) for each in Notice.objects.all()] == [
        ("Alpha", "Trading in XYZ has resumed"),
        ("Alpha", "1 order was cancelled by a halt or pause"),
    ]
    assert AuditRow.objects.get(action="market.halt").why == "To halt"


def test_cancelling_a_firms_orders_is_confirmed_first(host, cast):
    placed = [
        order(cast.alpha, "AAAA", "buy"),
        order(cast.alpha, "CCCC", "buy"),
        order(cast.delta, "DDDD", "buy"),
    ]
    form = {"firm": cast.alpha.firm.pk, "reason": "Its systems are down"}
    assert "Give a symbol" in cast.ops.web.post("/console/cancel/", {"reason": "All", "confirm": ""}).text
    assert "Cancel 2 open orders?" in cast.ops.web.post("/console/cancel/", form).text
    assert read(cast.ops, placed[0])["status"] == "open"
    assert (
        "Orders cancelled: 2"
        in cast.ops.web.post("/console/cancel/", form | {"confirm": ""}, follow=True).text
    )
    assert [read(cast.ops, each)["reason"] for each in placed] == ["exchange", "exchange", None]


def test_snapshot_plus_updates_equals_a_fresh_snapshot_however_slowly_they_are_read(host, cast):
    shown = panels.for_staff("XYZ", "10.05", "", 1)
    commands = [{key: value for key, value in each.items() if key != "at"} for each in Flow(1).commands(600)]
    commands = [each for each in commands if each.get("tif") != "gtd"]

    def trade(start):
        client.send(1, [messages.entry(each) for each in commands[start : start + 40]])
        projections.catch_up()

    async def watch():
        screen, updates, rng = (
            {panel.name: await sync_to_async(panel.render)() for panel in shown},
            0,
            random.Random(1),
        )
        first = dict(screen)
        stream = sse.messages(shown, lambda: True)

        async def take():
            received = [each.splitlines() for each in (await anext(stream)).decode().split("\n\n")]
            news = {
                lines[0][6:]: "\n".join(line[6:] for line in lines[1:]) + "\n"
                for lines in received
                if lines and lines[0].startswith("data")
            }
            screen.update(news)
            return len(news)

        for start in range(0, len(commands), 40):
            await sync_to_async(trade)(start)
            if rng.random() < 0.6:
                updates += await take()
        fresh = {panel.name: await sync_to_async(panel.render)() for panel in shown}
        async with asyncio.timeout(30):
            while screen != fresh:
                await take()
        await stream.aclose()
        return updates, first != fresh

    updates, changed = run(watch())
    assert (updates > len(shown), changed, sse._feeds) == (True, True, {})


@pytest.mark.parametrize("name", ["book", "depth"])
def test_a_book_is_sent_when_it_changes_without_waiting_for_its_turn(host, cast, name):
    shown = panels.for_staff("XYZ", "", "", 1) + panels.for_firm(cast.alpha.firm.pk, "XYZ", "", 1)
    [panel] = [replace(each, every_seconds=3600) for each in shown if each.name == name]

    async def watch():
        stream = sse.messages([panel], lambda: True)
        async with asyncio.timeout(30):
            for price in ("9.11", "9.22", "9.33"):
                await sync_to_async(order)(cast.alpha, "AAAA", "buy", 100, price)
                while price.encode() not in await anext(stream):
                    pass
        await stream.aclose()

    run(watch())
    assert (book_changes._followers, book_changes._listeners) == ({}, [])


@pytest.mark.parametrize(("books", "browsers", "rest"), [(1, 1, 1 / 60), (10, 1, 0.035), (1, 400, 0.07)])
def test_a_book_is_hurried_less_as_books_and_browsers_grow(monkeypatch, books, browsers, rest):
    monkeypatch.setattr(book_changes, "count_followers", lambda: books)
    feed = SimpleNamespace(watchers=range(browsers))
    assert sse._Feed._hurried_rest(feed, cpu_seconds=0.001) == pytest.approx(rest)


def test_a_level_links_to_its_orders_and_keeps_the_search(host, cast):
    order(cast.alpha, "AAAA", "sell", 1700, display=200)
    book = cast.ops.web.get("/console/", {"symbol": "XYZ", "level": "10.00", "q": '"><b>&'}).context[
        "panels"
    ]["book"]
    assert (
        '<tr class="chosen"><td>Ask</td><td class="number price">'
        '<a href="?symbol=XYZ&amp;level=10.00&amp;q=%22%3E%3Cb%3E%26&amp;page=1">10.00</a></td>'
        '<td class="number">200</td><td class="number">1,500</td><td class="number">1</td>'
    ) in book


def test_word_of_a_change_comes_again_once_redis_is_back(own_redis, monkeypatch):
    monkeypatch.setattr(book_changes, "RETRY_SECONDS", 0.01)
    books = [messages.Query("full_book", symbol, 10) for symbol in ("XYZ", "ABC")]

    async def follow():
        changed, other = asyncio.Event(), asyncio.Event()
        with book_changes.following(books[0], changed), book_changes.following(books[1], other):
            own_redis.stop()
            await asyncio.sleep(0.1)
            own_redis.start()
            key = redis_keys.view_key(msgspec.json.encode(books[0]))
            redis_client.connection().xadd(redis_keys.changed_views_key(), {key: ""})
            await asyncio.wait_for(changed.wait(), 30)
            return other.is_set()

    assert not asyncio.run(follow())


def test_the_busiest_panels_make_a_fixed_number_of_queries(host, cast, set_time, django_assert_num_queries):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")
    for _ in range(3):
        order(cast.delta, "DDDD", "sell")
        order(cast.alpha, "AAAA", "buy")
    order(cast.alpha, "AAAA", "sell")
    order(cast.alpha, "BBBB", "buy", mtp="N")
    projections.catch_up()
    seller = Order.objects.filter(account="DDDD").first()
    now = clock.now()
    Auction.objects.create(symbol="XYZ", started=now, ended=now, initiator=seller, matched=0, routed=0)
    shown = {panel.name: panel for panel in panels.for_staff("XYZ", "", "", 1)}
    with django_assert_num_queries(0):
        shown["book"].render(live=True)
    with django_assert_num_queries(6):
        html = shown["activity"].render(live=True)
    assert (html.count(">DDDD<"), html.count(">BBBB<")) == (4, 1)


def test_a_stream_ends_with_its_sign_in(host, cast, monkeypatch):
    monkeypatch.setattr(sse, "SIGN_IN_CHECK_SECONDS", 0)
    response = cast.trader.web.get("/market/stream/")

    async def watch():
        count = 0
        async with asyncio.timeout(30):
            async for _ in response.streaming_content:
                count += 1
                if count == 4:
                    await sync_to_async(cast.trader.web.logout)()
        return count

    assert run(watch()) >= 4
