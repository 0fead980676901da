"""The whole venue's state for Prometheus, read afresh at each scrape. docs/monitoring.md lists it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import timedelta

from django import db
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from redis import RedisError

from core import clock, database_check
from core.models import OutboxRow
from market import projections
from market.models import EngineAlert, Shard
from market.monitoring import health
from market.projections import lag
from market.transport import (
    client,
    heartbeats,
    histograms,
    redis_check,
    redis_client,
    redis_keys,
    shards,
)

HISTOGRAMS = {
    "request": ("chx_http_request_seconds", "Time to answer a request.", ["method", "route", "status"]),
    "commit": ("chx_batch_seconds", "Time to apply and commit a batch.", ["shard"]),
}


def redis_is_up() -> bool:
    return not any(problem.stops_trading for problem in redis_check.problems())


def _family(name: str, text: str, label: str, values: Iterable[tuple[object, float]]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(name, text, labels=[label])
    for key, value in values:
        family.add_metric([str(key)], value)
    return family


class VenueCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        """Yields every metric. A server that is down costs only the figures that it holds."""
        fault, redis = database_check.problem(), redis_is_up()
        parts = {"database": fault is None, "redis": redis}
        parts |= {name: redis and heartbeats.is_alive(name) for name in heartbeats.PROCESSES}
        summaries = health.summaries(client.ask) if redis else {}
        if any(summary["routing"]["on"] for summary in summaries.values()):
            parts["broker"] = heartbeats.broker_is_up()
        yield _family("chx_up", "Whether a part answers.", "part", parts.items())
        each = shards.numbers()
        yield _family(
            "chx_engine_up", "Whether a leader answers.", "shard", ((n, n in summaries) for n in each)
        )
        standing_by = ((n, redis and heartbeats.is_alive(f"standby:{n}")) for n in each)
        yield _family("chx_standby_up", "Whether a standby follows.", "shard", standing_by)
        for name, text, key in (
            ("chx_commands_total", "Commands journaled.", "seq"),
            ("chx_resting_orders", "Open orders.", "orders"),
        ):
            yield _family(name, text, "shard", ((n, summary[key]) for n, summary in summaries.items()))
        with suppress(RedisError):
            yield from _from_redis() if redis else ()
        with suppress(db.Error):
            # One that only cannot write still has its figures.
            yield from _from_database(summaries) if fault != database_check.NO_ANSWER else ()


def _from_redis() -> Iterator[Metric]:
    waiting = ((n, redis_client.connection().xlen(redis_keys.stream_key(n))) for n in shards.numbers())
    yield _family("chx_waiting_envelopes", "Messages that a host has yet to answer.", "shard", waiting)
    histograms.flush()
    timings = {timing: histograms.read(timing) for timing in HISTOGRAMS}
    for timing, (name, text, labels) in HISTOGRAMS.items():
        family = HistogramMetricFamily(name, text, labels=labels)
        for values, (buckets, seconds) in timings[timing].items():
            family.add_metric(values, buckets, seconds)
        yield family
    # A route's series begins only with its first 500. This one is there from zero, so every rise shows.
    errors = sum(buckets[-1][1] for labels, (buckets, _) in timings["request"].items() if labels[-1] == "500")
    yield CounterMetricFamily("chx_http_server_errors_total", "Requests that were answered with 500.", errors)


def _from_database(summaries: dict[int, dict]) -> Iterator[Metric]:
    rows = ((shard, last) for shard, _, last in projections.positions())
    yield _family("chx_journal_rows_total", "Batches committed.", "shard", rows)
    yield _family(
        "chx_terms_total",
        "Times that a host took the lead.",
        "shard",
        Shard.objects.values_list("pk", "term"),
    )
    agree = GaugeMetricFamily(
        "chx_groups_agree", "Whether an engine's groups are the database's.", labels=["shard", "day"]
    )
    for shard, summary in summaries.items():
        for day, (_, agrees) in zip(("today", "next"), health.agreement(summary), strict=True):
            agree.add_metric([str(shard), day], agrees)
    yield agree
    alerts = EngineAlert.objects.filter(at__gte=clock.now() - timedelta(days=1))
    for name, text, value in (
        (
            "chx_projection_lag_seconds",
            "How far reports are behind.",
            lag.projection_lag().total_seconds(),
        ),
        ("chx_outbox_rows", "Work that waits for a worker.", OutboxRow.objects.count()),
        ("chx_outbox_stuck", "Work that is overdue, or has failed three times.", health.stuck_tasks()),
        ("chx_routes_overdue", "Routes that have had no answer for 10 seconds.", health.overdue_routes()),
        ("chx_error_positions_open", "Error positions that need a decision.", health.open_error_positions()),
        ("chx_engine_alerts", "Alerts that were raised in the last day.", alerts.count()),
    ):
        yield GaugeMetricFamily(name, text, value)
