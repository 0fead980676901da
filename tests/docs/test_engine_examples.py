"""The scripts that the docs give to `python -m engine` print what the docs show."""

import subprocess
import sys

import pytest

from tests.docs.pages import DOCS, ROOT, code_blocks

pytestmark = pytest.mark.slow


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "heading"), [("snap.md", "A worked auction"), ("engine-protocol.md", "Running it")]
)
def test_the_script_gives_the_output_shown(page, heading):
    [(_, session)] = code_blocks(DOCS / page, heading)
    script, shown = session.removeprefix("$ python -m engine - <<'END'\n").split("END\n")
    printed = subprocess.check_output(
        [sys.executable, "-m", "engine", "-"], input=script, text=True, cwd=ROOT
    )
    assert printed.splitlines() == shown.splitlines()
