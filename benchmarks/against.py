"""This engine beside that of an earlier commit. Each runs in its own process, and they take turns."""

import gc
import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from time import perf_counter

import engine
from benchmarks import flows
from benchmarks.loading import unpack
from benchmarks.report import ratio_of

# A turn is short, and a difference of 3% is smaller than the noise of one.
TURNS_PER_ROUND = 20
TARGET = 0.97


def run(commit: str, work: dict[str, list[flows.Command]], rounds: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        packages = [Path(engine.__file__).parents[1], _engine_of(commit, folder)]
        for title, commands in work.items():
            script = folder / "commands.jsonl"
            script.write_text("\n".join(map(json.dumps, commands)))
            ours, theirs = map(list, zip(*(_round(packages, script) for _ in range(rounds)), strict=True))
            print(f"\n{title}, against {commit}: {ratio_of(ours, theirs, TARGET)}")


def build(commit: str, folder: Path) -> Path:
    """Builds a commit's package inside the folder. Returns where it is installed."""
    source, installed = folder / "source", folder / "installed"
    unpack(commit, source)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
    subprocess.run([*pip, str(installed), str(source)], check=True)
    return installed


def _engine_of(commit: str, folder: Path) -> Path:
    """A folder with only the commit's engine, since the benchmark's own code imports today's apps."""
    package = folder / "package"
    package.mkdir()
    (build(commit, folder) / "engine").rename(package / "engine")
    return package


def _round(packages: list[Path], script: Path) -> list[float]:
    """The best rate of each, in new processes: where one lies in memory is worth several percent."""
    rates: list[list[float]] = [[] for _ in packages]
    with ExitStack() as stack:
        runners = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, script],
                    env=os.environ | {"PYTHONPATH": f"{package}{os.pathsep}."},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    bufsize=0,
                )
            )
            for package in packages
        ]
        for turn in range(TURNS_PER_ROUND):
            for place in (turn % 2, 1 - turn % 2):
                runner = runners[place]
                assert runner.stdin and runner.stdout
                runner.stdin.write(b"\n")
                rates[place].append(float(runner.stdout.readline()))
    return [max(each) for each in rates]


def _serve(script: Path) -> None:
    commands = [engine.decode(line) for line in script.read_text().splitlines()]
    for _ in sys.stdin:
        apply = flows.open_engine().apply
        gc.collect()
        started = perf_counter()
        for command in commands:
            apply(command)
        print(len(commands) / (perf_counter() - started), flush=True)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
