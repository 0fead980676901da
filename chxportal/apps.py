"""What is set up once Django has loaded: database sessions, Celery, and every app's hooks."""

from importlib import import_module
from importlib.util import find_spec

from django.apps import AppConfig
from django.conf import settings
from django.db.backends.signals import connection_created

from core import database_session, lookups


class PortalConfig(AppConfig):
    name = "chxportal"

    def ready(self) -> None:
        connection_created.connect(database_session.prepare)
        lookups.register()
        import_module("chxportal.celery")
        # Each app's hooks.py attaches it to the hooks and outbox topics of the apps below it.
        # Only ours are looked at: drf_spectacular has such a module too, which loads all of REST framework.
        for app in settings.OWN_APPS:
            if find_spec(f"{app}.hooks"):
                import_module(f"{app}.hooks")
