"""Fails if a stylesheet has a syntax error, which browsers and the formatter pass over in silence."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import tinycss2
from tinycss2.ast import Node, ParseError


def errors_in(nodes: Iterable[Node]) -> Iterator[ParseError]:
    for node in nodes:
        if isinstance(node, ParseError):
            yield node
        elif node.type in ("qualified-rule", "at-rule"):
            yield from errors_in(node.prelude)
            yield from errors_in(tinycss2.parse_blocks_contents(node.content or []))
        elif node.type == "declaration":
            yield from errors_in(node.value)


def main(paths: list[str]) -> int:
    faults = [
        f"{path}:{error.source_line}: {error.message}"
        for path in paths
        for error in errors_in(tinycss2.parse_stylesheet(Path(path).read_text(encoding="utf-8")))
    ]
    print("\n".join(faults) or f"{len(paths)} stylesheets parse.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
