"""Faults that come together. CHX_KILLS is the least number of kills, and CHX_SEED chooses the schedule."""

import re
import time
from contextlib import ExitStack

from benchmarks.cluster import until
from tests.chaos.conftest import KILLS, SEED, running_venue
from tests.chaos.fix_load import FixLoad, trading_by_fix
from tests.chaos.followers import following_events
from tests.chaos.kill_switches import throwing_kill_switches
from tests.chaos.leaders import check_one_leader, note_writers
from tests.chaos.load import under_load
from tests.chaos.nights import Nights, add_quiet_security
from tests.chaos.overlaps import Overlaps
from tests.chaos.summary import describe


def test_what_was_acknowledged_survives_faults_that_overlap(postgres, tmp_path, summary, capsys):
    title, started = f"Overlapping faults, with CHX_SEED={SEED} CHX_KILLS={KILLS}", time.monotonic()
    with capsys.disabled():
        print(f"\n{title}")
    summary.append(f"{title}. The processes' log is {tmp_path / 'venue.log'}")
    with ExitStack() as on_exit:
        on_exit.callback(lambda: summary.append(f"It took {time.monotonic() - started:,.0f} seconds."))
        shape = {"shards": 2, "standbys": 2, "webs": 3, "prepare": add_quiet_security}
        with running_venue(tmp_path, postgres, **shape) as venue:
            note_writers(venue)
            with (
                under_load(venue, SEED, order_seconds=0.15, approval_seconds=4) as load,
                following_events(load) as feed,
                throwing_kill_switches(load, pause_seconds=0.3) as stops,
                trading_by_fix(FixLoad(venue, SEED)) as fix,
            ):
                nights = Nights(venue, load)
                overlaps = Overlaps(venue, load, fix, nights, most_bystanders=2 if KILLS < 100 else 7)
                on_exit.callback(lambda: summary.extend(describe(overlaps)))
                on_exit.callback(lambda: summary.append(f"{stops}; {len(feed.events):,} events followed"))
                until(lambda: all(map(venue.has_started, venue.processes)))
                overlaps.run(SEED, KILLS)
            nights.check()
            check_one_leader(venue)
            assert venue.crashes == []
            # The log also has the answers that a kill kept from their clients.
            assert [line for line in venue.log if re.search(r"chxportal\.access.* 500$", line)] == []
    until(lambda: not venue.survivors())
