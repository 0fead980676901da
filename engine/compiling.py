"""Which of the engine's modules a build compiles, and whether it did, for setup.py and `engine.COMPILED`.

All are compiled but for a stated few. So a module that a build misses makes the engine count as interpreted.
"""

import sys
from pathlib import PurePath

# These stay Python: entry points, this file, and the folders whose annotations msgspec reads at run time.
INTERPRETED_FILES = frozenset({"__init__.py", "__main__.py", "compiling.py"})
INTERPRETED_FOLDERS = frozenset({"snapshot", "wire/lines"})


def must_compile(source: PurePath) -> bool:
    """Whether a build compiles this file, given by its path from the `engine` folder."""
    return source.name not in INTERPRETED_FILES and source.parent.as_posix() not in INTERPRETED_FOLDERS


def left_interpreted() -> list[str]:
    """The loaded modules that should be compiled and are not. Importing `engine` loads them all."""
    folder = PurePath(__file__).parent
    files = {
        name: module.__file__ for name, module in sys.modules.copy().items() if name.startswith("engine.")
    }
    return sorted(
        name
        for name, file in files.items()
        if file and file.endswith(".py") and must_compile(PurePath(file).relative_to(folder))
    )
