"""Under a release's revision of the rules, today's engine gives that release's events, byte for byte."""

import json
import subprocess
import sys

import pytest

from engine import REVISION, Engine, decode, encode
from engine.values.revisions import FIRST_REVISION
from tests.engine.flows import ProtectionFlow
from tests.engine.support import ALPHA, MONDAY, OMEGA
from tests.release.releases import RELEASES, extract

SAVE_AFTER = (
    "import sys, engine\n"
    "matcher = engine.Engine()\n"
    "for line in sys.stdin: matcher.apply(engine.decode(line))\n"
    "sys.stdout.buffer.write(matcher.save())"
)


def run_flow(seed, revision):
    """The lines of a random flow with routing and SNAP on, and each one's events under today's engine."""
    flow, matcher, steps = ProtectionFlow(seed), Engine(revision), []

    def send(command):
        events = matcher.apply(decode(line := json.dumps(command)))
        flow.watch([event.to_dict() for event in events])
        steps.append((line, b"".join(encode(event) + b"\n" for event in events)))

    send({"op": "security", "symbol": "XYZ", **flow.settings})
    send({"op": "groups", "day": MONDAY, "version": 1, "groups": [ALPHA, OMEGA]})
    send({"op": "day", "date": MONDAY})
    send({"op": "rules", "routing": True, "seed": seed})
    send({"op": "primary_open", "symbol": "XYZ", "at": "10:00:00"})
    for command in flow.commands(2000):
        if revision == FIRST_REVISION:
            command.pop("sent", None)  # its releases have no such key, and get a plain return instead
        send(command)
    return steps


def run_release(tree, steps, *arguments):
    script = "\n".join(line for line, _ in steps).encode()
    return subprocess.check_output([sys.executable, *arguments], input=script, cwd=tree)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.commit)
@pytest.mark.parametrize("seed", range(6))
def test_a_random_flow_replays_exactly_from_its_start_and_from_the_releases_snapshot(
    tmp_path_factory, release, seed
):
    tree, steps = extract(release, tmp_path_factory.getbasetemp()), run_flow(seed, release.rules_revision)
    assert run_release(tree, steps, "-m", "engine", "-") == b"".join(events for _, events in steps)

    saved = run_release(tree, steps[:1000], "-c", SAVE_AFTER)
    matcher = Engine.restore(saved, release.rules_revision)
    for line, events in steps[1000:]:
        assert b"".join(encode(event) + b"\n" for event in matcher.apply(decode(line))) == events
    if release.rules_revision == FIRST_REVISION:
        assert Engine.restore(saved).revision == REVISION, "a program's own saved state gets the corrections"
