import threading

from django import db

from market import client
from market.host import loop
from tests.servers import wait_until


class RunningHost:
    """The real host loop, in a thread, so that it shares the test's database and stopped clock."""

    def start(self):
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()
        wait_until(client.engine_is_up)
        return self

    def _run(self):
        try:
            loop.run(self._stop)
        finally:
            db.connection.close()

    def stop(self):
        self._stop.set()
        self._thread.join()
