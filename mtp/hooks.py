"""Attaches requests and groups to the apps below them."""

from accounts.services import account_closed, status_changing
from core.services import calendar_changed
from mtp import services
from mtp.schedule import version_lock

calendar_changed.register(services.follow_calendar)
status_changing.register(version_lock.lock)
account_closed.register(services.follow_closure)
