"""What is set up once Django has loaded: database sessions, Celery, and every app's hooks."""

from importlib import import_module

from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from core import database_session


class PortalConfig(AppConfig):
    name = "chxportal"

    def ready(self) -> None:
        connection_created.connect(database_session.prepare)
        import_module("chxportal.celery")
        # Each app's hooks.py attaches it to the hooks and outbox topics of the apps below it.
        autodiscover_modules("hooks")
