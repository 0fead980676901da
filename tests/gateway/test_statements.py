"""What one order costs the gateway in SQL."""

import socket
from contextlib import closing

from django import db

from gateway import server
from market import journal
from tests.gateway.support import Firm, new_order
from tests.servers import wait_until


def test_an_order_reads_its_account_and_its_row_and_commits_once(own_redis, host, connection, monkeypatch):
    verbs = []

    def note(execute, statement, *more):
        verbs.append(statement.split()[0])
        return execute(statement, *more)

    monkeypatch.setattr(server, "TICK_SECONDS", 30)  # so that only the host's word can bring the report
    wait_until(lambda: journal.last_number(1))
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        closing(server.Gateway(listener, None)) as gateway,
    ):
        wait_until(lambda: gateway._wakeup._link)
        firm = Firm(listener.getsockname()[1]).connect()
        firm.send("A", {98: 0, 108: 30, 554: firm.password})
        gateway._turn()
        gateway._turn()
        assert firm.read()[35] == "A"
        firm.send("D", new_order())
        with db.connection.execute_wrapper(note):
            gateway._turn()
            gateway._turn()
        assert firm.read()[150] == "0"
        firm.hang_up()
    # On PostgreSQL the row comes by a binary cursor, which Django does not see.
    on_sqlite = ["SELECT", "SELECT", "BEGIN", "UPDATE", "INSERT", "INSERT"]
    assert verbs == (["SELECT", "WITH"] if db.connection.vendor == "postgresql" else on_sqlite)
