"""An engine host that runs inside the test's process."""

import threading

from django import db

from market.host import loop
from market.transport import client
from tests.servers import wait_until


class RunningHost:
    """The real host loop, in a thread, so that it shares the test's database and stopped clock."""

    def __init__(self, shard=1):
        self.shard = shard

    def start(self):
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()
        wait_until(lambda: client.engine_is_up(self.shard))
        return self

    def _run(self):
        try:
            loop.run(self._stop, self.shard)
        finally:
            db.connection.close()

    def stop(self):
        self._stop.set()
        self._thread.join()
