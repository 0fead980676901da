"""Prints, as JSON, what the code in the working directory offers to those who build on it.

The same probe runs on every release and on today's code. So it finds things by their public names and by
their behaviour, and imports nothing from the tests.
"""

import json
import os
from pathlib import Path

import django

from . import commands, engine_api, fix, python_api, repository, settings, web
from .listing import Listing

SECTIONS = {
    "rest": web.rest_api,
    "pages": web.pages,
    "commands": commands.options,
    "settings": settings.variables,
    "engine": engine_api.names_and_ops,
    "fix": fix.accepted_tags,
    "python": python_api.app_names,
    "make": repository.make_targets,
    "promises": repository.public_surface,
    "migrations": repository.migrations,
}

os.environ["DJANGO_SETTINGS_MODULE"] = "chxportal.settings"
django.setup()
surface = {}
for section, describe in SECTIONS.items():
    listing = Listing()
    describe(listing, Path.cwd())
    surface[section] = {"offered": sorted(listing.offered), "required": listing.required}
print(json.dumps(surface))
