"""Shows that a shard never had two leaders, by having the database note who wrote each journal row."""

from itertools import groupby

from benchmarks.cluster import until


def note_writers(venue):
    """A leader keeps one database session for as long as it leads. A session is known by when it began."""
    venue.change(
        "CREATE FUNCTION session_start() RETURNS timestamptz LANGUAGE sql "
        "AS 'SELECT backend_start FROM pg_stat_get_activity(pg_backend_pid())'"
    )
    venue.change("ALTER TABLE market_batch ADD COLUMN writer timestamptz")
    venue.change("ALTER TABLE market_batch ALTER COLUMN writer SET DEFAULT session_start()")


def check_one_leader(venue):
    announced = [(shard, term) for shard, term, _ in venue.leaders]
    assert len(set(announced)) == len(announced), "two hosts led in one term"
    for shard in venue.shards:
        rows = venue.query(
            f"SELECT writer FROM market_batch WHERE shard = {shard} AND writer IS NOT NULL ORDER BY number"
        )
        turns = [writer for writer, _ in groupby(rows)]
        assert turns
        assert len(set(turns)) == len(turns), f"a leader of shard {shard} wrote after its successor had"
        until(lambda shard=shard: venue.metric(f'chx_standby_up{{shard="{shard}"}}'))
