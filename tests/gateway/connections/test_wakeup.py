"""Word of a commit wakes the selector, and does so again after Redis has been away."""

import selectors
import time
from contextlib import closing

from gateway.connections import wakeup
from market.transport import redis_client, redis_keys
from tests.servers import wait_until


def test_it_wakes_at_each_commit_even_after_redis_restarts(own_redis):
    def is_woken():
        listening.tend(time.time())
        if ready := selector.select(0):
            listening.clear()
        return bool(ready)

    def publish():
        return redis_client.call("PUBLISH", redis_keys.commits_channel(), 1)

    with selectors.DefaultSelector() as selector, closing(wakeup.Wakeup(selector)) as listening:
        for _ in range(2):
            wait_until(publish)
            wait_until(is_woken)
            assert not is_woken()
            own_redis.stop()
            wait_until(is_woken)
            assert not selector.get_map()
            own_redis.start()
