"""A build cannot call itself compiled while part of the engine is interpreted."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import engine
from engine import compiling

FOLDER = Path(engine.__file__).parent
SOURCES = [path.relative_to(FOLDER) for path in FOLDER.rglob("*.py")]
NATIVE = sorted(
    ".".join(["engine", *each.with_suffix("").parts]) for each in SOURCES if compiling.must_compile(each)
)


def run(code, folder):
    command = [sys.executable, "-c", f"import engine, sys; {code}"]
    return subprocess.check_output(
        command, cwd=folder, env=os.environ | {"PYTHONPATH": ""}, text=True
    ).split()


def test_the_rules_in_every_folder_are_to_be_compiled():
    assert {"engine.machine", "engine.matching.loop", "engine.state.book", "engine.values.prices"} <= set(
        NATIVE
    )
    assert "engine.wire.codec" in NATIVE
    assert not [name for name in NATIVE if name.startswith(("engine.wire.lines", "engine.snapshot"))]


@pytest.mark.slow
def test_importing_the_engine_loads_every_module_that_is_to_be_compiled():
    assert set(NATIVE) <= set(run("print(*sys.modules)", FOLDER.parent))


def test_it_counts_as_compiled_only_if_every_such_module_is():
    interpreted = [name for name in NATIVE if import_module(name).__file__.endswith(".py")]
    assert interpreted == compiling.left_interpreted() == ([] if engine.COMPILED else NATIVE)


@pytest.mark.skipif(not engine.COMPILED, reason="needs the built package: make test-compiled")
@pytest.mark.slow
def test_a_build_that_missed_one_module_counts_as_interpreted(tmp_path):
    copy = shutil.copytree(FOLDER, tmp_path / "engine")
    assert run("print(engine.COMPILED)", tmp_path) == ["True"]
    (copy / "matching" / "missed.py").write_text("")
    start = copy / "__init__.py"
    start.write_text(start.read_text().replace("\nCOMPILED =", "\nimport engine.matching.missed\nCOMPILED ="))
    assert run("print(engine.COMPILED)", tmp_path) == ["False"]
