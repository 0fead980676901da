from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class PortalConfig(AppConfig):
    name = "chxportal"

    def ready(self) -> None:
        import_module("chxportal.celery")
        # Each app's hooks.py attaches it to the hooks and outbox topics of the apps below it.
        autodiscover_modules("hooks")
