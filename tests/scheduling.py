"""Which tests are slow or need no server, how many workers run them, and in what order."""

import gc
import os
from collections import Counter

import pytest

# A test that uses one of these needs a browser or a server.
SLOW_FIXTURES = {"browser", "live_server", "own_redis", "redis_server"}
SERVER_FIXTURES = {"db", "live_server", "own_redis", "redis_server", "transactional_db"}
# The tests in these folders start the product's processes, or read its settings, with no fixture to show it.
SERVER_FOLDERS = {"chxportal", "system"}
MAX_WORKERS = 6


def pytest_xdist_auto_num_workers(config):
    """One more than the cores, since many tests wait for other processes. One file needs no workers."""
    files = {argument.partition("::")[0] for argument in config.args}
    if len(files) == 1 and files.pop().endswith(".py"):
        return 0
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores if config.option.markexpr == "not slow" else cores + 1, MAX_WORKERS)


def pytest_itemcollected(item):
    if _commits(item) or SLOW_FIXTURES.intersection(item.fixturenames) or item.path.parent.name == "system":
        item.add_marker("slow")
    if not (
        SERVER_FIXTURES.intersection(item.fixturenames)
        or item.get_closest_marker("django_db")
        or item.path.parent.name in SERVER_FOLDERS
    ):
        item.add_marker("standalone")


def _commits(item):
    marker = item.get_closest_marker("django_db")
    return "transactional_db" in item.fixturenames or bool(marker and marker.kwargs.get("transaction"))


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    """Workers take whole files. The longest go first, so that none is left running alone at the end."""
    yield
    if not hasattr(config, "workerinput"):
        return
    lengths = Counter()
    for item in items:
        lengths[item.path] += _rough_seconds(item)
    items.sort(key=lambda item: -lengths[item.path])


def _rough_seconds(item):
    if item.path.parent.name == "system":
        return 20
    if {"browser", "live_server"}.intersection(item.fixturenames):
        return 10
    if _commits(item):
        return 0.3
    if item.get_closest_marker("slow"):
        return 5
    return 0.1 if "db" in item.fixturenames else 0.01


def pytest_collection_finish():
    """As the product's processes do once they have started: what is loaded by now is never garbage."""
    gc.freeze()
