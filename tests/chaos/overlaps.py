"""Faults that come together. Each begins one fault, brings on another, and sees whether they overlapped.

Only an overlap that was seen is counted. One that was missed, as when a process starts sooner than a
server stops, is counted apart, and its kind comes round again.
"""

import random
import signal
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from functools import partial
from itertools import count

import psycopg

from benchmarks.cluster import until
from tests.chaos.load import PATIENCE_SECONDS
from tests.chaos.nights import CUT_OFF, OPEN

_WAITING_FOR_A_TERM = """
    SELECT 1 FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE 'UPDATE "market_shard"%'
"""
MAX_MISSES = 6


class Overlaps:
    def __init__(self, venue, load, fix, nights, *, most_bystanders):
        self.venue, self.load, self.fix, self.nights = venue, load, fix, nights
        self.most_bystanders = most_bystanders
        self.seen, self.missed, self.recoveries = Counter(), Counter(), defaultdict(list)
        self.rounds = []
        self.kinds = {
            "a kill during a failover": partial(self.during_a_failover, self.kill_the_successor),
            "Redis lost during a failover": partial(self.during_a_failover, self.lose_redis),
            "the database lost during a failover": partial(self.during_a_failover, self.lose_the_database),
            "a successor killed while the old leader is frozen": self.while_frozen,
            "a kill during a restart": self.kill_during_a_restart,
            "Redis lost during a restart": self.redis_lost_during_a_restart,
            "the database lost during a restart": self.database_lost_during_a_restart,
            "Redis down across the cut-off and the open": self.night_without_redis,
            "the database down across the cut-off and the open": self.night_without_the_database,
            "several processes killed at once": self.several_at_once,
            "every process and both servers killed at once": self.power_cut,
        }

    def run(self, seed, kills):
        """Until there have been that many kills, and every kind has been seen."""
        for kind in self._schedule(seed):
            if self.venue.kills.total() < kills or not self.seen[kind]:
                self.play(kind, f"{seed} {len(self.rounds)}")
            elif self.seen.keys() == self.kinds.keys():
                return

    def _schedule(self, seed):
        chance = random.Random(seed)
        for _ in count():
            yield from chance.sample(list(self.kinds), len(self.kinds))

    def play(self, kind, seed):
        self.chance, self.kind = random.Random(seed), kind
        self.rounds.append(kind)
        self.venue.log.append(f"chaos: round {len(self.rounds)}, {kind}")
        time.sleep(self.chance.uniform(0, 0.5))
        overlapped = self.kinds[kind]()
        (self.seen if overlapped else self.missed)[kind] += 1
        assert self.seen[kind] or self.missed[kind] < MAX_MISSES, f"could not bring about {kind}"
        self._recover()
        if self.kinds[kind] in (self.night_without_redis, self.night_without_the_database):
            self.nights.end()

    def _recover(self):
        """Times each sign of recovery, from the end of the round's last fault."""
        venue, started = self.venue, time.monotonic()
        waiting = {
            **{f"REST order on shard {shard}": self.load.watch(shard) for shard in venue.shards},
            "FIX order": self.fix.watch(),
            "every process started": lambda: all(map(venue.has_started, venue.processes)),
        }

        def has_recovered():
            self.load.raise_failure()
            for sign in [sign for sign, is_there in waiting.items() if is_there()]:
                self.recoveries[sign].append(time.monotonic() - started)
                del waiting[sign]
            late = time.monotonic() - started > PATIENCE_SECONDS
            assert not late, f"after {self.kind}, still waiting for: {', '.join(waiting)}"
            return not waiting

        until(has_recovered, 2 * PATIENCE_SECONDS)

    def bystanders(self, *, but=(), at_least=1):
        # Drawn from all, so that a seed gives the same draws whichever host leads.
        drawn = self.chance.sample(sorted(self.venue.processes), len(self.venue.processes))
        number = max(at_least, self.chance.randint(1, self.most_bystanders))
        return [name for name in drawn if name not in but][:number]

    def kill(self, *names):
        """Returns whether all were alive, and once they are starting again."""
        were_alive = all(map(self.venue.is_alive, names))
        with self.venue.down(*names):
            return were_alive

    @contextmanager
    def without(self, server):
        name = "Redis" if server is self.venue.redis else "PostgreSQL"
        server.stop()
        self.venue.kills[name] += 1
        yield
        server.start()

    def linger(self):
        time.sleep(self.chance.uniform(0, 1))

    def _leader_and_standby(self, shard):
        venue = self.venue
        until(lambda: (shard, venue.term(shard)) in {each[:2] for each in list(venue.leaders)})
        leader = venue.leader(shard)
        return leader, *(name for name in venue.hosts(shard) if name != leader)

    def during_a_failover(self, second_fault):
        """The standby has won the lock and is about to raise the term. A row lock holds it there."""
        venue, shard = self.venue, self.chance.choice(self.venue.shards)
        leader, standby = self._leader_and_standby(shard)
        others = self.bystanders(but=venue.hosts(shard))
        stops_cleanly = self.chance.random() < 0.4
        holder = psycopg.connect(venue.environment["DATABASE_URL"])
        try:
            # Shared, as the leader's commits take it, so they go on until it dies.
            holder.execute("SELECT 1 FROM market_shard WHERE number = %s FOR SHARE", [shard])
            with venue.stopped(leader) if stops_cleanly else venue.down(leader):
                until(lambda: venue.query(_WAITING_FOR_A_TERM))
                self.kill(*others)
                return second_fault(standby, holder.close)
        finally:
            holder.close()

    def kill_the_successor(self, standby, release):
        overlapped = bool(self.venue.query(_WAITING_FOR_A_TERM))
        return self.kill(standby) and overlapped

    def lose_redis(self, standby, release):
        venue = self.venue
        with self.without(venue.redis):
            overlapped, announced = bool(venue.query(_WAITING_FOR_A_TERM)), len(venue.leaders)
            release()
            until(lambda: standby in [name for *_, name in venue.leaders[announced:]])
            self.linger()
        return overlapped

    def lose_the_database(self, standby, release):
        overlapped = bool(self.venue.query(_WAITING_FOR_A_TERM))
        with self.without(self.venue.postgres):
            self.linger()
        return overlapped

    def while_frozen(self):
        """The old leader wakes to find no leader, with books that lack what its successor committed."""
        venue, shard = self.venue, self.chance.choice(self.venue.shards)
        leader, standby = self._leader_and_standby(shard)
        others = self.bystanders(but=venue.hosts(shard))
        venue.signal(leader, signal.SIGSTOP)
        self.kill(*others)
        until(lambda: venue.leader(shard) == standby)
        until(self.load.watch(shard), PATIENCE_SECONDS)
        overlapped = venue.is_frozen(leader)
        with venue.down(standby):
            venue.signal(leader, signal.SIGCONT)
        return overlapped

    def kill_during_a_restart(self):
        names = self.bystanders(at_least=2)
        self.kill(*names)
        time.sleep(self.chance.uniform(0, 0.2 * len(names)))
        overlapped = any(map(self.venue.is_starting, names))
        self.kill(*names)
        return overlapped

    def redis_lost_during_a_restart(self):
        """They finish starting with no Redis."""
        names = self.bystanders(at_least=2)
        self.kill(*names)
        with self.without(self.venue.redis):
            overlapped = any(map(self.venue.is_starting, names))
            until(lambda: all(map(self.venue.has_started, names)))
            self.linger()
        return overlapped

    def database_lost_during_a_restart(self):
        """They find no database, and wait for it."""
        venue, names = self.venue, self.bystanders(at_least=2)
        self.kill(*names)
        with self.without(venue.postgres):
            overlapped = any(map(venue.is_starting, names))
            until(lambda: all(venue.has_started(name) or venue.is_waiting(name) for name in names))
        return overlapped

    def night_without_redis(self):
        """No push can be made, so the hosts must load the last approval themselves."""
        venue, nights = self.venue, self.nights
        nights.begin()
        with self.without(venue.redis):
            overlapped = nights.is_before(CUT_OFF)
            nights.approve_second()
            for moment in (CUT_OFF, OPEN):
                with venue.down(*self.bystanders()):
                    nights.set_clock(moment, 0.5)
                    nights.wait_until_after(moment)
            self.linger()
        return overlapped

    def night_without_the_database(self):
        """The clock is in the database, so it is set first, and the outage has to begin in time."""
        venue, nights = self.venue, self.nights
        nights.begin()
        overlapped = True
        for moment in (CUT_OFF, OPEN):
            names = self.bystanders()
            nights.set_clock(moment, 1.5 * 2 ** min(self.missed[self.kind], 4))
            with venue.down(*names), self.without(venue.postgres):
                overlapped &= nights.is_before(moment)
                nights.wait_until_after(moment)
            if moment == CUT_OFF:
                nights.approve_second()
                venue.wait_until_trading()
        return overlapped

    def several_at_once(self):
        """Both hosts of a shard are among them."""
        hosts = self.venue.hosts(self.chance.choice(self.venue.shards))
        return self.kill(*hosts, *self.bystanders(but=hosts))

    def power_cut(self):
        venue = self.venue
        overlapped = all(map(venue.is_alive, venue.processes))
        with venue.down(*venue.processes), self.without(venue.redis), self.without(venue.postgres):
            return overlapped
