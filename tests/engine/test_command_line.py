"""`python -m engine`, with files and pipes as people give them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import engine

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "engine"]
ROOT = Path(engine.__file__).parent.parent
DAY = b'{"op": "day", "date": "2013-12-02"}'


def run(name, data=b""):
    return subprocess.run([*COMMAND, name], input=data, capture_output=True, cwd=ROOT, timeout=60)


def start(name):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, name], cwd=ROOT, **pipes)


def kinds(result):
    return [(event["seq"], event["event"]) for event in map(json.loads, result.stdout.splitlines())]


def test_windows_file_with_comments_and_a_bad_byte(tmp_path):
    path = tmp_path / "commands.jsonl"
    path.write_bytes(b"\xef\xbb\xbf# comment\r\n\r\n\xff\r\n" + DAY)
    result = run(str(path))
    assert (result.returncode, kinds(result)) == (0, [(1, "rejected"), (2, "day"), (2, "session")])


def test_overlong_line_is_one_rejection_and_the_run_goes_on():
    result = run("-", DAY + b" " * (2**25 + 100) + b"\n" + DAY + b"\n")
    assert kinds(result) == [(1, "rejected"), (2, "day"), (2, "session")]


def test_missing_file_gets_one_line(tmp_path):
    result = run(str(tmp_path / "absent.jsonl"))
    (message,) = result.stderr.decode().splitlines()
    assert result.returncode == 1
    assert "absent.jsonl" in message


def test_utf16_is_named_as_the_cause():
    result = run("-", DAY.decode().encode("utf-16"))
    assert (result.returncode, result.stdout) == (1, b"")
    assert b"UTF-16" in result.stderr


def test_answers_before_its_input_ends():
    with start("-") as process:
        process.stdin.write(DAY + b"\n")
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["event"] == "day"


def test_reader_that_leaves_early_causes_no_complaint(tmp_path):
    path = tmp_path / "commands.jsonl"
    path.write_bytes(b"nonsense\n" * 20_000)
    with start(str(path)) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_says_which_form_it_is():
    compiled = bool(os.environ.get("CHX_REQUIRE_COMPILED"))
    assert compiled == engine.COMPILED
    assert (b"compiled" if compiled else b"interpreted") in run("--version").stdout
