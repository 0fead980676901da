"""The released commits, and their code from the repository's history."""

import subprocess
from typing import NamedTuple

import pytest

from tests.system.demo import CHECKOUT


class Release(NamedTuple):
    commit: str
    rules_revision: int  # of the engine's rules, under which it writes its journal


RELEASES = [
    Release("33f29d6", rules_revision=1),
]


def extract(release, parent):
    """The release's files, in a folder under `parent`. Skips the test if this clone lacks the commit."""
    tree = parent / release.commit
    if not tree.exists():
        git = ["git", "-C", CHECKOUT]
        found = subprocess.run([*git, "cat-file", "-e", f"{release.commit}^{{commit}}"], capture_output=True)
        if found.returncode:
            pytest.skip(f"this clone lacks the released commit {release.commit}: fetch the whole history")
        archive = subprocess.check_output([*git, "archive", release.commit])
        tree.mkdir()
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
    return tree
