"""`python -m engine FILE`: commands in, events out. The only part of the engine that does I/O."""

import argparse
import codecs
import os
import sys
from collections.abc import Iterator
from typing import BinaryIO

from engine import COMPILED, Engine, decode, encode
from engine.wire.codec import MAX_LINE_BYTES

# Room for the longest line, a byte-order mark and CRLF: whatever fills it is too long.
_READ_BYTES = MAX_LINE_BYTES + 8


class UnreadableError(Exception):
    """The input as a whole cannot be read."""


def read_commands(source: BinaryIO) -> Iterator[bytes]:
    """Yield each line that is not blank or a comment. Of an overlong one, only enough to refuse it."""
    first = True
    while line := source.readline(_READ_BYTES):
        if first and line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise UnreadableError("it is UTF-16 text; save it as UTF-8")
        first = False
        overlong = len(line) == _READ_BYTES
        rest = line
        while len(rest) == _READ_BYTES and not rest.endswith(b"\n"):
            rest = source.readline(_READ_BYTES)
        # Files joined end to end can have a byte-order mark on any line.
        text = line.removeprefix(codecs.BOM_UTF8).strip()
        if text.startswith(b"#"):
            continue
        if overlong:
            yield line
        elif text:
            yield text


def run(source: BinaryIO, output: BinaryIO) -> None:
    """Apply each command to a new engine, and write its events as JSON lines."""
    engine = Engine()
    for line in read_commands(source):
        output.writelines(encode(event) + b"\n" for event in engine.apply(decode(line)))
        output.flush()  # the other end of a pipe may be waiting for these before it sends more


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m engine",
        description="Run JSON Lines commands through the engine and print its events.",
    )
    parser.add_argument("file", metavar="FILE", help="a file of commands, or - for standard input")
    form = "compiled" if COMPILED else "interpreted: install the package with a C compiler to make it faster"
    parser.add_argument("--version", action="version", version=f"CHX engine, {form}")
    name = parser.parse_args().file
    try:
        with sys.stdin.buffer if name == "-" else open(name, "rb") as source:
            run(source, sys.stdout.buffer)
    except BrokenPipeError:
        # The reader has all it wants. Without this, Python complains as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (OSError, UnreadableError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        print(f"engine: cannot run {name}: {cause}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
