"""Commands a second and latency, beside liquibook, in interleaved rounds."""

import gc
import json
from collections.abc import Callable
from statistics import median, quantiles
from time import perf_counter, perf_counter_ns
from typing import Any

import engine
from benchmarks import baseline, flows
from benchmarks.report import ratio_of

JSON_TARGET = 0.1


def run(name: str, commands: list[flows.Command], *, rounds: int, target: float) -> None:
    lines = [json.dumps(command) for command in commands]
    ours, theirs, as_text, our_latency, their_latency = [], [], [], [], []
    for _ in range(rounds):
        # Each side's input is made just before its turn, so that neither finds the caches colder.
        matcher = flows.open_engine()
        ours.append(len(commands) / _time_ours(matcher.apply, [engine.decode(line) for line in lines]))
        book, calls = baseline.prepare(commands)
        theirs.append(len(commands) / _time_theirs([call for each in calls for call in each]))
        del calls
        as_text.append(len(commands) / _time_as_text(lines))
        apply = flows.open_engine().apply
        our_latency.append(_latency([[(apply, (engine.decode(line),))] for line in lines]))
        their_latency.append(_latency(baseline.prepare(commands)[1]))

    resting = matcher.summary()["orders"]
    if resting != baseline.resting(book):
        raise RuntimeError(
            f"The books did different work: {resting} orders left, and {baseline.resting(book)}."
        )
    depth = matcher.depth("XYZ", resting) or {}
    levels = sum(map(len, depth.values()))
    print(f"\n{name}: {len(commands):,} commands, leaving {resting:,} orders on {levels} levels")
    print(f"  engine     {median(ours):>12,.0f} a second   {_describe(our_latency)}")
    print(f"  liquibook  {median(theirs):>12,.0f} a second   {_describe(their_latency)}")
    print(f"  {ratio_of(ours, theirs, target)}")
    print(f"  engine with JSON in and out, {median(as_text):,.0f} a second, over liquibook with none")
    print(f"  {ratio_of(as_text, theirs, JSON_TARGET)}")


def _time_ours(apply: Callable[[Any], object], decoded: list[engine.Command]) -> float:
    gc.collect()
    started = perf_counter()
    for command in decoded:
        apply(command)
    return perf_counter() - started


def _time_theirs(calls: list[baseline.Call]) -> float:
    gc.collect()
    started = perf_counter()
    for function, arguments in calls:
        function(*arguments)
    return perf_counter() - started


def _time_as_text(lines: list[str]) -> float:
    matcher = flows.open_engine()
    gc.collect()
    started = perf_counter()
    for line in lines:
        for event in matcher.apply(engine.decode(line)):
            engine.encode(event)
    return perf_counter() - started


def _latency(calls: list[list[baseline.Call]]) -> tuple[float, float]:
    """p50 and p99, with each command timed alone. Reading the clock is included."""
    times = []
    gc.collect()
    for command in calls:
        started = perf_counter_ns()
        for function, arguments in command:
            function(*arguments)
        times.append(perf_counter_ns() - started)
    percentiles = quantiles(times, n=100)
    return percentiles[49], percentiles[98]


def _describe(latencies: list[tuple[float, float]]) -> str:
    p50, p99 = map(median, zip(*latencies, strict=True))
    return f"p50 {p50:,.0f} ns   p99 {p99:,.0f} ns"
