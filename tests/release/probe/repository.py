"""What the repository's own files promise: make targets, the stated public surface, and migrations."""

import hashlib
import inspect
import re
from pathlib import Path

from django.db.migrations.loader import MigrationLoader

from .python_api import own_apps


def make_targets(listing, tree):
    targets = re.findall(r"^([a-z][a-z-]*):", (tree / "Makefile").read_text(), re.MULTILINE)
    listing.offer(*(f"make {target}" for target in targets))


def public_surface(listing, tree):
    """The bullets under "Public surface", less where their links lead and where their lines break."""
    section = (tree / "docs/architecture.md").read_text().split("\n## Public surface\n")[1].split("\n#")[0]
    for bullet in re.findall(r"^- (.+(?:\n  .+)*)", section, re.MULTILINE):
        listing.offer(" ".join(re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", bullet).split()))


def migrations(listing, tree):
    """A database has already run a released migration, so a change to its file would never reach it."""
    labels = {app.label for app in own_apps(tree)}
    for (label, name), migration in MigrationLoader(None).disk_migrations.items():
        if label in labels:
            digest = hashlib.sha256(Path(inspect.getfile(type(migration))).read_bytes()).hexdigest()
            listing.offer(f"{label}.{name} with SHA-256 {digest}")
