"""Loading 100,000 rows, beside the first release. Each load has a new process and an empty database.

The time runs from the file's bytes until the last audit row is in the trail.
"""

import csv
import io
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

RELEASE = "33f29d6"
ROWS = 100_000
# The release's time over ours.
TARGET = 3.0
PERMITS_WITH_ACCOUNTS = 1_000
CHECKOUT = Path(__file__).parents[1]


def _lines(kind: str, count: int) -> list[Any]:
    if kind == "firms":
        return [["Firm", "Permit"], *([f"Firm {n // 2} Trading LLC", f"P{n}"] for n in range(count))]
    if kind == "accounts":
        return [
            ["Account", "Permit", "Description"],
            *([f"A{n}", f"P{n % PERMITS_WITH_ACCOUNTS}", f"Customer account {n}"] for n in range(count)),
        ]
    return [
        ["Symbol", "Name", "Round lot", "Listed"],
        *([f"S{n}", f"Company {n} Inc. - Common Stock", 100, "no"] for n in range(count)),
    ]


def _file(kind: str, count: int, suffix: str) -> bytes:
    if suffix == "csv":
        csv.writer(text := io.StringIO()).writerows(_lines(kind, count))
        return text.getvalue().encode()
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for line in _lines(kind, count):
        sheet.append(line)
    book.save(output := io.BytesIO())
    return output.getvalue()


def unpack(commit: str, folder: Path) -> None:
    """Makes a new folder with a commit's files."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", commit])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def run(rounds: int, rows: int = ROWS) -> None:
    from benchmarks.report import ratio_of

    database = "PostgreSQL" if os.environ.get("DATABASE_URL", "").startswith("postgres") else "SQLite"
    print(f"\nLoading {rows:,} rows on {database}, until their audit rows are chained")
    with tempfile.TemporaryDirectory(prefix="chx-bench-") as name:
        release, file = Path(name, "release"), Path(name, "file")
        unpack(RELEASE, release)
        for kind in ("firms", "accounts", "securities"):
            for suffix in ("csv", "xlsx"):
                file.write_bytes(_file(kind, rows, suffix))
                times: dict[Path, list[float]] = {CHECKOUT: [], release: []}
                for number in range(rounds):
                    for tree in list(times)[:: -1 if number % 2 else 1]:
                        times[tree].append(_seconds(tree, kind, file))
                ours, theirs = times.values()
                print(
                    f"  {kind}, {suffix}: {median(ours):.1f} s; {RELEASE} {median(theirs):.1f} s; "
                    f"{ratio_of(theirs, ours, TARGET)}",
                    flush=True,
                )


def _seconds(tree: Path, kind: str, file: Path) -> float:
    from benchmarks.servers import empty_database

    with tempfile.TemporaryDirectory(prefix="chx-bench-") as folder, empty_database() as url:
        settings = {
            "PYTHONPATH": str(tree),
            "DJANGO_SETTINGS_MODULE": "chxportal.settings",
            "CHX_DATA_DIR": folder,
            "CHX_LOG_LEVEL": "ERROR",
            "DATABASE_URL": url,
            "REDIS_URL": "",
            "SECRET_KEY": os.urandom(32).hex(),
        }
        command = [sys.executable, "-P", __file__, kind, str(file)]
        return json.loads(subprocess.check_output(command, env=os.environ | settings))


def _time_one_load(kind: str, file: Path) -> float:
    """Runs with either tree on the path, so it uses only what both have."""
    import django

    django.setup()
    from django.core.management import call_command

    from accounts.actors import SYSTEM
    from core.models import AuditRow
    from core.tables import loading

    call_command("migrate", verbosity=0)
    if kind == "accounts":
        loading.load(SYSTEM, "firms", _file("firms", PERMITS_WITH_ACCOUNTS, "csv"))
    data, audited = file.read_bytes(), AuditRow.objects.count()
    started = perf_counter()
    plan = loading.load(SYSTEM, kind, data)
    seconds = perf_counter() - started
    if not 0 < len(plan.steps) <= AuditRow.objects.count() - audited:
        raise RuntimeError("The load's audit rows are not all in the trail.")
    return seconds


if __name__ == "__main__":
    print(_time_one_load(sys.argv[1], Path(sys.argv[2])))
