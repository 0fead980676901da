"""What a check found, and what to do about it."""

from enum import StrEnum
from typing import NamedTuple


class Level(StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAILED = "FAILED"
    SKIPPED = "skipped"


class Finding(NamedTuple):
    level: Level
    text: str
    advice: str = ""


def ok(text: str) -> Finding:
    return Finding(Level.OK, text)


def warning(text: str, advice: str) -> Finding:
    """A finding that the venue works, but less safely than it could."""
    return Finding(Level.WARNING, text, advice)


def failure(text: str, advice: str) -> Finding:
    return Finding(Level.FAILED, text, advice)


def skipped(needs: str) -> Finding:
    return Finding(Level.SKIPPED, f"Not checked, because it needs {needs}.")


def cause_of(error: BaseException) -> str:
    """An error's first line, fit to end a sentence."""
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
