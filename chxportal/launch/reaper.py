"""Ends what a killed supervisor leaves behind. It runs as a script, and imports nothing of the portal.

Each line of its input lists the process groups now in the supervisor's care. The input ends when the
supervisor does, however that happens.
"""

import os
import signal
import sys
import time


def _send(number: int, groups: list[int]) -> list[int]:
    """Signals the groups, and returns those that exist. One that is gone is forgotten: ids are reused."""
    alive = []
    for group in groups:
        try:
            os.killpg(group, number)
        except (ProcessLookupError, PermissionError):
            continue
        alive.append(group)
    return alive


def main(grace_seconds: float) -> None:
    groups: list[int] = []
    for line in sys.stdin:
        groups = [int(each) for each in line.split()]
    deadline = time.monotonic() + grace_seconds
    while (groups := _send(0, groups)) and time.monotonic() < deadline:
        time.sleep(0.05)
    _send(signal.SIGKILL, groups)


if __name__ == "__main__":
    main(float(sys.argv[1]))
