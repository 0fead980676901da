"""Each user's caps, the pacing of heavy work, and exports that are read in batches."""

import asyncio
import csv
import io
import threading
from types import SimpleNamespace

import pytest
from asgiref.sync import async_to_sync
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import StreamingHttpResponse
from django.urls import path
from rest_framework.views import APIView

from accounts.models import Appointment, Firm
from bulletins.services import publish, save_draft
from chxportal import urls
from core import quotas
from core.batches import batches_of
from core.quotas import admission, middleware, pacing, slots
from core.tables import export
from market.live import sse
from market.transport import redis_client
from tests.cast import Nobody, Person
from tests.mtp.filing import enable


class ForgetfulDownload(APIView):
    def get(self, request):
        return StreamingHttpResponse([b"a route that never asked for a slot"])


urlpatterns = [path("api/v1/forgetful/", ForgetfulDownload.as_view()), *urls.urlpatterns]


@pytest.fixture(autouse=True)
def one_of_each(settings, monkeypatch):
    settings.QUOTAS = dict.fromkeys(settings.QUOTAS, 1)
    monkeypatch.setattr(slots, "_held", slots.WeakSet())
    monkeypatch.setattr(slots, "_resting_until", 0.0)


def held_by(person, kind):
    return slots.acquire(kind, f"user-{person.user.pk}", 1)


def test_each_kind_is_refused_over_its_cap_and_only_for_that_user(cast, own_redis):
    pdf = f"/requests/{enable(cast.alpha, 'AAAA').pk}/pdf/"
    calls = [
        ("exports", lambda web: web.get("/orders/?format=csv")),
        ("exports", lambda web: web.get("/requests/enable/from-file/?template=xlsx")),
        ("pdfs", lambda web: web.get(pdf)),
        (
            "uploads",
            lambda web: web.post("/requests/enable/from-file/", {"file": SimpleUploadedFile("a.csv", b"a")}),
        ),
    ]
    colleague = Person("colleague", cast.alpha.firm, "principal")
    for kind, call in calls:
        slot = held_by(cast.alpha, kind)
        refused = call(cast.alpha.web)
        assert (refused.status_code, refused["Retry-After"]) == (429, "5"), kind
        assert "as are allowed at once (1)" in refused.text
        assert call(colleague.web).status_code == cast.alpha.web.get("/orders/").status_code == 200
        slots.release(slot)
        assert [call(cast.alpha.web).status_code for _ in range(2)] == [200, 200], kind
    assert redis_client.connection().keys("*:quota:*") == []


def test_anonymous_readers_count_by_address(cast):
    bulletin = publish(cast.ops.actor, save_draft(cast.ops.actor, series="legal", title="A", body="B").pk)
    slot = slots.acquire("pdfs", "address-127.0.0.1", 1)
    url, web = f"{bulletin.get_absolute_url()}pdf/", Nobody().web
    assert "Your network address has as many PDFs" in web.get(url).text
    assert web.get(url, REMOTE_ADDR="127.0.0.2").status_code == cast.alpha.web.get(url).status_code == 200
    slots.release(slot)


@pytest.mark.urls(__name__)
def test_a_route_that_forgets_its_cap_has_one_and_tokens_count_with_sessions(cast):
    unfinished = cast.alpha.api.get("/api/v1/forgetful/")
    refused = cast.alpha.api.get("/api/v1/forgetful/")
    assert (refused.status_code, "downloads under way" in refused.json()["detail"]) == (429, True)
    assert cast.alpha.web.get("/orders/?format=csv").status_code == 429
    assert unfinished.getvalue()
    assert cast.alpha.web.get("/orders/?format=csv").status_code == 200


def test_an_error_gives_the_slot_back(cast, monkeypatch):
    cast.alpha.web.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr(export, "_chunks", None)
        assert cast.alpha.web.get("/orders/?format=csv").status_code == 500
    assert cast.alpha.web.get("/orders/?format=csv").status_code == 200


def test_another_processs_slot_counts_until_its_lease_runs_out(own_redis, monkeypatch):
    theirs = slots.acquire("exports", "user-1", 1)
    slots._held.clear()
    assert slots.acquire("exports", "user-1", 1) is None
    redis_client.connection().zadd(theirs.key, {theirs.token: 1})
    assert slots.acquire("exports", "user-1", 1)


def test_without_redis_a_process_counts_for_itself_and_then_tells_redis(own_redis, monkeypatch):
    monkeypatch.setattr(slots, "REST_SECONDS", 0)
    own_redis.stop()
    slot = slots.acquire("exports", "user-1", 1)
    assert (bool(slot), slots.acquire("exports", "user-1", 1)) == (True, None)
    own_redis.start()
    slots.renew()
    assert redis_client.connection().zrange(slot.key, 0, -1) == [slot.token.encode()]


@pytest.fixture
def clock(monkeypatch, settings):
    """A clock for pacing, which moves only when the test or a rest moves it."""
    settings.PACING = True
    fake = SimpleNamespace(now=1000.0)
    fake.monotonic = lambda: fake.now
    fake.sleep = lambda seconds: setattr(fake, "now", fake.now + seconds)
    for module in (pacing, middleware):
        monkeypatch.setattr(module, "time", fake)
    monkeypatch.setattr(pacing, "_last_order_at", 0.0)
    pacing.pacer.cache_clear()
    yield fake
    pacing.pacer.cache_clear()


def seconds_for_a_second_of_work(clock):
    """In a thread, which is outside the test's transaction."""
    started = clock.now

    def work():
        user = SimpleNamespace(is_authenticated=True, pk=1)
        middleware._current.set((SimpleNamespace(user=user), usage := middleware.Usage()))
        quotas.take("uploads")
        for _ in quotas.paced(range(200)):
            clock.sleep(0.005)
        usage.release()

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    return clock.now - started


def test_heavy_work_rests_only_while_orders_come_in(clock):
    assert seconds_for_a_second_of_work(clock) == pytest.approx(1)
    pacing.note_order()
    expected = 1 / pacing.WORK.share - pacing.WORK.credit_seconds
    assert seconds_for_a_second_of_work(clock) == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize("ordering", ["-id", "user__username"])
def test_batches_neither_repeat_nor_skip_while_rows_come_and_go(cast, ordering):
    rows = Appointment.objects.order_by(ordering)
    expected = list(rows)
    batches = batches_of(rows, 2)
    seen = next(batches)
    Appointment.objects.filter(pk__in=[row.pk for row in seen]).delete()
    Person("aaron", cast.alpha.firm, "viewer")
    assert seen + [row for batch in batches for row in batch] == expected


def test_a_large_export_is_streamed_whole(cast, monkeypatch):
    monkeypatch.setattr(export, "CHUNK_BYTES", 100)
    monkeypatch.setattr(export, "BATCH_ROWS", 7)
    Firm.objects.bulk_create(Firm(name=f"Firm é {n}") for n in range(40))
    chosen = list(Firm.objects.values_list("pk", flat=True))
    response = cast.ops.web.post(
        "/admin/accounts/firm/", {"action": "export_csv", "_selected_action": chosen}
    )
    assert response.streaming
    rows = csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig")))
    assert sorted(row["name"] for row in rows) == sorted(Firm.objects.values_list("name", flat=True))


def test_a_flood_from_one_session_waits_its_turn_and_holds_up_no_other(rf):
    inside = []

    async def visit(session, leave, takes_slot=False):
        async with admission.turn(rf.get("/", headers={"Cookie": f"sessionid={session}"})) as end_turn:
            inside.append(session)
            if takes_slot:
                end_turn()
            await leave.wait()

    async def flood():
        leave = asyncio.Event()
        visits = [
            visit("a", leave, takes_slot=True),
            *(visit("a", leave) for _ in range(50)),
            visit("b", leave),
        ]
        everyone = asyncio.gather(*visits)
        for _ in range(10):
            await asyncio.sleep(0)
        at_once = inside.count("a"), inside.count("b")
        leave.set()
        await everyone
        return at_once

    assert (async_to_sync(flood)(), len(inside)) == ((admission.PAGES_AT_ONCE + 1, 1), 52)


@pytest.mark.parametrize("ticks", range(4))
def test_a_stream_ends_when_its_reader_leaves_just_as_a_panel_changes(ticks):
    panel = sse.Panel("still", (), lambda live: "the same", 60)

    async def leave():
        stream = sse.messages([panel], lambda: True)
        while b"the same" not in await anext(stream):
            pass

        async def read():
            async for _ in stream:
                pass

        reader = asyncio.create_task(read())
        await asyncio.sleep(0)
        for changed in sse._feeds[panel].watchers:
            changed.set()
        for _ in range(ticks):
            await asyncio.sleep(0)
        reader.cancel()
        await asyncio.wait([reader], timeout=5)
        return reader.cancelled(), panel in sse._feeds

    assert async_to_sync(leave)() == (True, False)
