"""The processor time that a venue's processes have used."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.cluster import Cluster


def cpu_seconds(venue: Cluster, connection: Any) -> dict[str, float]:
    """The processor time so far of each process. Needs Linux, and PostgreSQL on this machine."""
    pids = {name: [process.pid] for name, process in venue.processes.items()}
    pids["Redis"] = [connection.info("server")["process_id"]]
    if venue.environment["DATABASE_URL"]:
        lasting = "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()"
        pids["PostgreSQL"] = [pid for (pid,) in venue.query(lasting)]
    return {name: sum(map(cpu_seconds_of, each)) for name, each in pids.items()}


def cpu_seconds_of(pid: int) -> float:
    with suppress(OSError):
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return 0


def cpu_per_order(used: dict[str, float], orders: int) -> str:
    each = ", ".join(f"{name} {1e6 * seconds / orders:.0f}" for name, seconds in used.items())
    return f"processor time an order, in microseconds: {each}"
