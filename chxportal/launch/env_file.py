"""Reads the venue's settings file for `--env-file`, as systemd reads an `EnvironmentFile`.

A shell cannot be trusted with that file: `source` would expand the `$` in a key, and stop at the `&` in a
URL. The dotenv libraries differ from systemd too, over `#`, `$` and backslashes. What systemd would pass
over in silence is refused here, so that a command never runs with other values than the services have.
"""

import re
from pathlib import Path

from chxportal.folder import CannotRun

MAX_BYTES = 65_536
ASSIGNMENT = re.compile(r"([A-Za-z_][A-Za-z0-9_]*)[ \t]*=[ \t]*(.*)")
SINGLE_QUOTED = re.compile(r"'([^']*)'")
DOUBLE_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"')
# To systemd a # after a value is part of it, which is seldom what the writer meant.
UNQUOTED = re.compile(r"""(?!['"]|.*[ \t]#)(?:[^\\]|\\.)*""")


def read(path: Path) -> dict[str, str]:
    variables = {}
    for number, line in enumerate(re.split(r"\r\n|\r|\n", _text(path)), start=1):
        line = line.strip(" \t")
        # Some versions of systemd carry a comment that ends in a backslash on to the next line.
        if not line or (line.startswith(("#", ";")) and not line.endswith("\\")):
            continue
        assignment = ASSIGNMENT.fullmatch(line)
        value = _value(assignment[2]) if assignment else None
        if assignment is None or value is None:
            # The line is not shown, because it may hold a secret.
            raise CannotRun(
                f"Line {number} of {path} is not NAME=value. Put each setting on one line, "
                "with no `export`, no comment or backslash at its end, and nothing after a closing quote."
            )
        variables[assignment[1]] = value
    return variables


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        advice = " Run the command as the service's user." if isinstance(error, PermissionError) else ""
        raise CannotRun(f"Cannot read {path}: {error.strerror}.{advice}") from error
    if len(data) > MAX_BYTES:
        raise CannotRun(f"{path} is over {MAX_BYTES:,} bytes, which is too large for a settings file.")
    text = data.decode(errors="replace")
    if any(mark in text for mark in ("\0", "\ufffd", "\ufeff")):
        raise CannotRun(f"{path} must be UTF-8 text, with no byte order mark.")
    return text


def _value(written: str) -> str | None:
    if quoted := SINGLE_QUOTED.fullmatch(written):
        return quoted[1]
    if quoted := DOUBLE_QUOTED.fullmatch(written):
        return re.sub(r'\\(["\\`$])', r"\1", quoted[1])
    return re.sub(r"\\(.)", r"\1", written) if UNQUOTED.fullmatch(written) else None
