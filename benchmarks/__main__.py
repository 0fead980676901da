"""`make bench`. The method and the current figures are in docs/performance.md."""

import argparse
import os
import platform
from pathlib import Path

import engine
from benchmarks import (
    against,
    auctions,
    callers,
    consoles,
    fix,
    flows,
    groups,
    history,
    host,
    loading,
    pages,
    quotas,
    scale,
    securities,
    shards,
    sustained,
    throughput,
)

PARTS = [
    "recorded",
    "mix",
    "growth",
    "memory",
    "auctions",
    "consoles",
    "callers",
    "groups",
    "host",
    "sustained",
    "shards",
    "restart",
    "days",
    "fix",
    "quotas",
    "pages",
    "securities",
    "loading",
]
AAPL_HOUR = Path(os.environ.get("CHX_MARKET_DATA", ""), "AAPL_2012-06-21_34200000_37800000_message_50.csv")

parser = argparse.ArgumentParser(prog="make bench ARGS=", description="Times each part beside its baseline.")
parser.add_argument("part", choices=PARTS, nargs="?", help="short for --only with one part")
parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
parser.add_argument("--rounds", type=int, choices=range(1, 100), default=11, metavar="1..99")
parser.add_argument("--lobster", type=Path, default=AAPL_HOUR, metavar="FILE", help="a LOBSTER message file")
parser.add_argument("--against", metavar="COMMIT", help="only compare the engine with that of a commit")
options = parser.parse_args()
if options.part:
    options.only = [options.part]

print(f"{'Compiled' if engine.COMPILED else 'INTERPRETED'} engine, Python {platform.python_version()}")
if options.against:
    work = {"Mostly reprices": flows.mix(200_000)}
    if options.lobster.is_file():
        work[options.lobster.name] = flows.recorded(options.lobster)
    against.run(options.against, work, options.rounds)
    raise SystemExit
if "recorded" in options.only:
    if options.lobster.is_file():
        throughput.run(
            options.lobster.name, flows.recorded(options.lobster), rounds=options.rounds, target=1.3
        )
    else:
        print(f"\nRecorded flow skipped: there is no {options.lobster}. Set CHX_MARKET_DATA or --lobster.")
if "mix" in options.only:
    throughput.run("Mostly reprices", flows.mix(200_000), rounds=options.rounds, target=2.5)
if "growth" in options.only:
    scale.run_growth(options.rounds)
if "memory" in options.only:
    scale.run_memory(1_000_000)
if "auctions" in options.only:
    auctions.run(options.rounds)
if "consoles" in options.only and options.lobster.is_file():
    consoles.run(options.lobster.resolve(), min(options.rounds, 5))
if "callers" in options.only:
    callers.run(options.rounds)
if "groups" in options.only:
    groups.run(options.rounds)
if "host" in options.only:
    host.run(options.rounds)
if "sustained" in options.only:
    sustained.run()
if "shards" in options.only:
    shards.run(options.rounds)
if "restart" in options.only:
    history.run_restart(options.rounds)
if "days" in options.only:
    history.run_days()
if "fix" in options.only:
    fix.run(options.rounds)
if "quotas" in options.only:
    quotas.run()
if "pages" in options.only:
    pages.run(options.rounds)
if "securities" in options.only:
    securities.run(options.rounds)
if "loading" in options.only:
    loading.run(min(options.rounds, 3))
