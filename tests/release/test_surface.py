"""Everything that a release offered is still offered, and nothing more is asked of its callers."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.release.releases import RELEASES, extract
from tests.system.demo import CHECKOUT, environment

# Something of each kind that the probe must find, or else an empty section would pass.
SAMPLES = {
    "rest": [
        "DELETE /api/v1/orders/{}/",
        "GET /api/v1/orders/ query page_size",
        "POST /api/v1/orders/ request.side = short_exempt",
        "GET /api/v1/orders/ 200.results[].leaves",
    ],
    "pages": ["/bulletins/{}/pdf/"],
    "commands": ["demo --now", "verify_journal --from-snapshot", "restore argument 1"],
    "settings": ["CHX_RATE_PDF is read", "FORWARDED_ALLOW_IPS is documented"],
    "engine": ["engine.COMPILED", "engine.Engine.depth(levels)", "op order.flags[] = post_only"],
    "fix": ["35=D takes 7928", "35=A takes 554"],
    "python": [
        "gateway.models.Connection.cancel_on_disconnect",
        "mtp.services.file_enable(groups)",
        "market.models.Order.Status.OPEN = open",
    ],
    "make": ["make demo"],
    "promises": ["`make install`, `make demo`, `make test`"],
    "migrations": [],  # their digests are shown to count by the last test
}


def probe(tree, data_folder):
    settings = environment(
        PYTHONPATH=os.pathsep.join([str(tree), str(Path(__file__).parent)]),
        CHX_DATA_DIR=str(data_folder),
        DATABASE_URL="",
        SECRET_KEY="for the probe",
    )
    return json.loads(subprocess.check_output([sys.executable, "-P", "-m", "probe"], cwd=tree, env=settings))


def breaks(old, new):
    """How one section of the newer surface would break a caller of the older."""
    found = [f"no longer offered: {line}" for line in sorted(set(old["offered"]) - set(new["offered"]))]
    for owner, needed in old["required"].items():
        added = [name for name in new["required"].get(owner, ()) if name not in needed]
        found += [f"newly required: {name}, by {owner}" for name in added]
    return found


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.commit)
def tree(request, trees):
    return extract(request.param, trees)


@pytest.fixture(scope="module")
def released(tree, tmp_path_factory):
    return probe(tree, tmp_path_factory.mktemp("probe"))


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return probe(CHECKOUT, tmp_path_factory.mktemp("probe"))


def test_all_that_the_release_offered_is_still_offered(released, today):
    found = [f"{name}: {each}" for name in released for each in breaks(released[name], today[name])]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("line", [(name, line) for name in SAMPLES for line in SAMPLES[name]], ids=" ".join)
def test_something_removed_is_named(released, line):
    name, removed = line
    section = released[name]
    smaller = section | {"offered": [each for each in section["offered"] if each != removed]}
    assert breaks(section, smaller) == [f"no longer offered: {removed}"]


def test_changes_to_the_code_itself_are_named(tree, released, tmp_path):
    changed = shutil.copytree(tree, tmp_path / "changed")
    appended = {
        "core/migrations/0001_initial.py": "# A remark.",
        "engine/__init__.py": "def format_price(units, places): ...",
        "gateway/fix/dictionary.py": (
            "_fault_in = fault_in\n"
            "def fault_in(message):\n"
            "    refused = message['35'] == 'D' and '111' in message\n"
            "    return Fault(Reason.NOT_FOR_THIS_TYPE, '111', '') if refused else _fault_in(message)"
        ),
    }
    for file, code in appended.items():
        with (changed / file).open("a") as source:
            print(code, file=source)
    surface = probe(changed, tmp_path / "data")
    (migration,) = breaks(released["migrations"], surface["migrations"])
    assert migration.startswith("no longer offered: core.0001_initial ")
    assert breaks(released["engine"], surface["engine"]) == ["newly required: places, by engine.format_price"]
    assert breaks(released["fix"], surface["fix"]) == ["no longer offered: 35=D takes 111"]
