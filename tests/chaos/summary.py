"""What a run of overlapping faults did, in words."""

from math import ceil
from statistics import median

from benchmarks.cluster import NO_ANSWER
from tests.chaos.fix_load import NEW, REJECTED


def _listed(counts):
    return ", ".join(f"{name} {number:,}" for name, number in sorted(counts.items()))


def _spread(seconds):
    ordered = sorted(seconds)
    high = ordered[ceil(0.95 * len(ordered)) - 1]
    return f"median {median(ordered):.1f}, 95th percentile {high:.1f}, longest {ordered[-1]:.1f}"


def describe(overlaps):
    venue, load, answers = overlaps.venue, overlaps.load, overlaps.fix.answers()
    statuses = {"none" if each == NO_ANSWER else str(each): n for each, n in dict(load.statuses).items()}
    return [
        f"Rounds: {len(overlaps.rounds)}. The last: {''.join(overlaps.rounds[-1:])}.",
        f"Kills: {venue.kills.total():,} ({_listed(venue.kills)})",
        f"Processes that ended by themselves: {len(venue.crashes)}",
        f"Leaders announced: {len(venue.leaders)}. Trading days: {len(overlaps.nights.days) - 1}.",
        "Overlaps seen (and missed):",
        *(f"  {kind}: {overlaps.seen[kind]} ({overlaps.missed[kind]})" for kind in overlaps.kinds),
        f"REST: {len(load.placed):,} orders, {len(load.cancelled):,} cancels and {len(load.approved):,} "
        f"approvals acknowledged; {len(load.refused):,} orders refused",
        f"REST answers by status: {_listed(statuses)}",
        f"FIX: {len(overlaps.fix.sent):,} orders sent, {answers[NEW]:,} acknowledged, "
        f"{answers[REJECTED]:,} rejected; {len(overlaps.fix.reports):,} reports",
        "Seconds from the end of a round's faults to:",
        *(f"  {sign}: {_spread(seconds)}" for sign, seconds in sorted(overlaps.recoveries.items())),
    ]
