"""Reads the conformance scripts in cases/."""

import json
from pathlib import Path

import pytest

CHECKED = ("trade", "route", "cancelled", "rejected", "book")


def expected_event(line):
    event = json.loads(line.removeprefix("#>"))
    if event.get("event") not in CHECKED:
        raise ValueError(f"Only {', '.join(CHECKED)} are compared, so this could never fail: {line}")
    return event


def read_cases(folder=Path(__file__).parent / "cases"):
    for path in sorted(folder.glob("*.jsonl")):
        for block in ("\n" + path.read_text(encoding="utf-8")).split("\n# case: ")[1:]:
            name, *lines = block.splitlines()
            script = []
            for line in lines:
                if line.startswith("#>"):
                    script[-1][1].append(expected_event(line))
                elif line.strip() and not line.startswith("#"):
                    script.append((line, []))
            yield pytest.param(script, id=f"{path.stem}: {name}")
