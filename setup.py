"""What pyproject.toml cannot say: the engine is compiled if it can be, and the pages go in the package."""

import os
import runpy
import sys
from pathlib import Path

from mypyc.build import mypycify
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import BaseError, CCompilerError

# Without these, calls between the engine's own functions go through a table, and few are inlined.
LINUX_FLAGS = [
    "-fno-semantic-interposition",
    "-fno-plt",
    "-finline-limit=600",
    "--param=inline-unit-growth=100",
]


class BuildEngine(build_ext):
    def run(self) -> None:
        # A compiled file in the checkout would silently hide every later edit.
        if self.inplace or self.editable_mode:
            self.extensions = []
            return
        try:
            super().run()
        except (BaseError, CCompilerError) as error:
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []
            print(f"chxportal: the engine is installed interpreted, and slower: {error}", file=sys.stderr)


class BuildWithPages(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            for folder in ("templates", "static"):
                self.copy_tree(folder, os.path.join(self.build_lib, "chxportal", folder))


def engine_extensions() -> list[Extension]:
    must_compile = runpy.run_path("engine/compiling.py")["must_compile"]
    sources = sorted(Path("engine").rglob("*.py"))
    modules = [str(path) for path in sources if must_compile(path.relative_to("engine"))]
    # The project's own mypy settings load Django, which a build does not have.
    options = ["--config-file=", "--cache-dir=build/mypy"]
    extensions = mypycify([*options, *modules], opt_level="3", debug_level="0", group_name="engine.native")
    if sys.platform == "linux":
        for extension in extensions:
            extension.extra_compile_args = [*extension.extra_compile_args, *LINUX_FLAGS]
    return extensions


setup(ext_modules=engine_extensions(), cmdclass={"build_ext": BuildEngine, "build_py": BuildWithPages})
