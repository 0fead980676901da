import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "chxportal.settings")

app = Celery("chxportal")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# Web requests run in threads, where Celery would otherwise fall back to an unconfigured app.
app.set_default()
