"""The files, names and make targets that the docs cite in backticks exist."""

import pkgutil
import re
import tomllib

from django.conf import settings

import engine
from feed.models import EventType
from tests.docs.pages import ROOT, each_page, spans
from webhooks.models import TEST_TYPE

PACKAGES = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["root_packages"]
FOLDERS = [*PACKAGES, ".ci", "benchmarks", "deploy", "docs", "static", "templates", "tests"]
SOURCE_FILE = re.compile(r"[\w./-]+\.(py|toml|txt|jsonl|md|html|css|js)")
DOTTED_NAME = re.compile(r"([a-z_]+(?:\.\w+)+)(?:\(.*\))?")
NAME_IN_FILE = re.compile(r"`([\w.]+)`\s+(?:in|from)\s+`([\w/]+)\.py`")
# These look like a file or a dotted name, and are neither.
NOT_CODE = {
    "demo.json",  # written in the data folder
    "processes.json",
    "hooks.py",  # each app's
    "event.to_dict",  # a method of any event
    "load.committed",  # audit actions
    "user.confirmed",
    "permit.suspended",
    *EventType.values,
    TEST_TYPE,
    *(each["task"] for each in settings.CELERY_BEAT_SCHEDULE.values()),
}


def cited(page):
    return [span.content for span in spans(page) if span.type == "code_inline"]


def is_path(word):
    return bool(SOURCE_FILE.fullmatch(word)) or ("/" in word and word.partition("/")[0] in FOLDERS)


def exists(name):
    try:
        pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def is_engine_method(name):
    """The protocol's page calls an `Engine` "engine"."""
    return name.startswith("engine.") and hasattr(engine.Engine, name.removeprefix("engine."))


@each_page
def test_cited_files_exist(page):
    words = {word for code in cited(page) for word in code.split()[:1]}
    assert [word for word in words - NOT_CODE if is_path(word) and not (ROOT / word).exists()] == []


@each_page
def test_cited_dotted_names_exist(page):
    names = {match[1] for code in cited(page) if not is_path(code) and (match := DOTTED_NAME.fullmatch(code))}
    assert [name for name in names - NOT_CODE if not (exists(name) or is_engine_method(name))] == []


@each_page
def test_a_name_is_in_the_file_that_it_is_said_to_be_in(page):
    names = [f"{path.replace('/', '.')}:{name}" for name, path in NAME_IN_FILE.findall(page.read_text())]
    assert [name for name in names if not exists(name)] == []


@each_page
def test_cited_make_targets_exist(page):
    targets = re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    named = [target for code in cited(page) for target in re.findall(r"\bmake ([a-z-]+)", code)]
    assert [target for target in named if target not in targets] == []
