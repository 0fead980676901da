"""The environment variables that are documented, and which of them the settings read."""

import os
import re
import runpy
import sys
from importlib.util import find_spec
from unittest.mock import patch


def variables(listing, tree):
    rows = [line for line in (tree / "docs/settings.md").read_text().splitlines() if line.startswith("| `")]
    documented = {name for row in rows for name in re.findall(r"`([A-Z_]+)`", row.split("|")[1])}
    environment = type(os.environ)
    with (
        patch.dict(sys.modules),
        patch.object(environment, "__getitem__", autospec=True, side_effect=environment.__getitem__) as get,
    ):
        for part in [name for name in sys.modules if name.startswith("chxportal.settings.")]:
            del sys.modules[part]  # so that it is run again, and its reads are seen
        runpy.run_path(find_spec("chxportal.settings").origin)
    read = {call.args[1] for call in get.call_args_list}
    listing.offer(*(f"{name} is documented" for name in documented))
    listing.offer(*(f"{name} is read" for name in documented & read))
