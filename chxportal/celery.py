"""The Celery app, which the workers, beat and whoever sends a task all use."""

import os
import sys

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "chxportal.settings")

# Celery puts the working directory first on the import path, where a stray folder could hide a package.
import_path = list(sys.path)
app = Celery("chxportal")
sys.path[:] = import_path
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# Web requests run in threads, where Celery would otherwise fall back to an unconfigured app.
app.set_default()
# With a listener here, Celery leaves logging as the settings made it.
setup_logging.connect(lambda **_: None, weak=False)
