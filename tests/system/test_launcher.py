"""`demo` and `serve` start, stop, and say in a line why they cannot."""

import os
import signal
import socket
import subprocess
import urllib.request

import pytest

from benchmarks.servers import empty_database
from tests.servers import wait_until
from tests.system.demo import MANAGE, environment, is_gone, running_demo


def refusal(*arguments, **changes):
    ran = subprocess.run(
        [*MANAGE, *arguments], env=environment(**changes), capture_output=True, text=True, timeout=90
    )
    assert ran.returncode == 1
    [line] = ran.stderr.splitlines()
    return line


def test_a_busy_port_gets_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("demo", "--data", tmp_path, "--port", str(port))


def test_an_unwritable_folder_gets_one_line(tmp_path):
    (tmp_path / "file").touch()
    assert "Cannot write to the folder" in refusal(
        "demo", "--data", tmp_path / "file" / "data", "--port", "0"
    )


@pytest.mark.parametrize(
    ("name", "url", "message"),
    [
        ("REDIS_URL", "unix://{}/none.sock", "REDIS_URL"),
        ("DATABASE_URL", "postgres:///none?host={}", "the database"),
    ],
)
def test_a_server_that_is_not_there_gets_one_line(tmp_path, name, url, message):
    assert message in refusal("serve", "--data", tmp_path, "--port", "0", **{name: url.format(tmp_path)})


def test_the_demo_stops_cleanly_and_carries_on_where_it_was(tmp_path):
    # Too long for a socket path, and with a space.
    with running_demo(tmp_path / ("a long name " + "x" * 100), from_nothing=True) as demo:
        assert list(demo.users) == ["alpha", "delta", "omega", "ops", "regulator", "ops2", "kappa"]
        assert "in use by another run" in refusal("demo", "--data", demo.folder, "--port", "0")
        wait_until(lambda: demo.ok("alpha", "GET", "books/ACME/")["bids"])
        demo.ok("ops", "POST", "demo/clock/", {"to": "2013-11-29T09:00:00-06:00"})
        assert demo.call("ops", "POST", "demo/clock/", {"to": "2013-11-29T08:00:00-06:00"})[0] == 400
        assert demo.call("alpha", "POST", "demo/clock/", {"to": "2013-12-02T08:00:00-06:00"})[0] == 403
        demo.order("alpha", "AAAA", "buy")
        users, pids = demo.users, demo.pids
        assert demo.stop(signal.SIGINT) == 0
        assert all(map(is_gone, pids.values()))
        assert "Traceback" not in demo.log.read_text()
        assert "holds a demo" in refusal("serve", "--data", demo.folder, "--port", "0")

        demo.start(now="2020-01-02T10:00")
        assert demo.users == users
        assert demo.ok("alpha", "GET", "status/")["now"].startswith("2013-11-29T09:0")
        assert demo.ok("alpha", "GET", "books/XYZ/")["bids"] == [{"price": "10.00", "qty": 100}]

        pids = demo.pids
        demo.stop(signal.SIGKILL)
        wait_until(lambda: all(map(is_gone, pids.values())))
        os.remove(demo.folder / "demo.json")
        demo.start()
        assert demo.users["alpha"]["token"] != users["alpha"]["token"]
        assert demo.order("delta", "DDDD", "sell")["status"] == "filled"
        demo.users = users
        assert demo.call("alpha", "GET", "status/")[0] == 401


def test_serve_runs_with_no_sample_data(tmp_path):
    with empty_database() as url:
        env = environment(DATABASE_URL=url, CHX_DATA_DIR=str(tmp_path), CHX_REDIS_PREFIX=f"chx-{os.getpid()}")
        subprocess.run(
            [*MANAGE, "create_operator", "desk"], input=b"a long enough secret\n", env=env, check=True
        )
        with subprocess.Popen(
            [*MANAGE, "serve", "--port", "0"], env=env, stdout=subprocess.PIPE, text=True
        ) as serve:
            try:
                address = serve.stdout.readline().split()[-1]
                with urllib.request.urlopen(f"{address}/bulletins/") as response:
                    page = response.read().decode()
            finally:
                serve.terminate()
    assert serve.returncode == 0
    assert "Nothing has been published yet" in page
    assert "Demo." not in page
