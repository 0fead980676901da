"""Kills at random moments, mostly one at a time, on SQLite. There are a tenth of CHX_KILLS."""

import random
import signal
import time

from tests.chaos.conftest import KILLS, SEED, running_venue
from tests.chaos.fix_load import FixLoad, trading_by_fix
from tests.chaos.followers import following_events
from tests.chaos.kill_switches import throwing_kill_switches
from tests.chaos.load import under_load


def kill_at_random(venue, load, kills):
    chance = random.Random(SEED)
    # Hosts, web processes and the gateway are where an acknowledgement can be lost, so they are hit most.
    names = [
        name for name in venue.processes for _ in range(3 if name[-1].isdigit() or name == "gateway" else 1)
    ]
    for number in range(kills):
        time.sleep(chance.uniform(0, 0.6))
        if number % 25 == kills // 2 % 25:
            with venue.down(*venue.processes):
                venue.redis.stop()
                venue.redis.start()
        else:
            venue.signal(chance.choice(names), signal.SIGKILL)
        if chance.random() < 0.75:  # otherwise the next kill comes while this one is being recovered from
            venue.wait_until_trading()
            load.progress()


def test_what_was_acknowledged_survives_any_kill(tmp_path):
    with (
        running_venue(tmp_path, None, shards=2, standbys=1, webs=2) as venue,
        under_load(venue, SEED) as load,
        following_events(load),
        throwing_kill_switches(load),
        trading_by_fix(FixLoad(venue, SEED)),
    ):
        kill_at_random(venue, load, max(4, KILLS // 10))
