"""The supervisor's processes end when it does."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.servers import wait_until
from tests.system.demo import is_gone

SUPERVISOR = """
import sys
from pathlib import Path
from chxportal import folder
from chxportal.launch import supervisor

supervisor.STOP_SECONDS = 0.2
running = supervisor.Supervisor(folder.DataFolder(Path(sys.argv[1])))
running.start("stubborn", supervisor.Child(["sh", "-c", sys.argv[2]]))
sys.stdin.read()
running.stop_all(last=())
"""
IGNORES_SIGTERM = "trap '' TERM; echo $$; sleep 120"
LEAVES_A_CHILD = "sleep 120 & echo $$; wait"


@pytest.mark.parametrize("script", [IGNORES_SIGTERM, LEAVES_A_CHILD])
@pytest.mark.parametrize("killed", [False, True])
def test_no_process_outlives_the_supervisor(tmp_path, script, killed):
    command = [sys.executable, "-c", SUPERVISOR, tmp_path, script]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as supervisor:
        group = int(supervisor.stdout.readline())
        wait_until((tmp_path / "processes.json").exists)
        children = subprocess.check_output(["pgrep", "-P", str(supervisor.pid)]).split()
        assert not is_gone(group)
        if killed:
            supervisor.kill()
    try:
        wait_until(lambda: all(is_gone(int(child)) for child in children))
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(group, signal.SIGKILL)
