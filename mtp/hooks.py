"""Attaches requests and groups to the apps below them."""

from accounts.services import account_closed, status_changing
from core import audit_sentences
from core.services import calendar_changed
from feed.services import catching_up
from mtp import sentences, services
from mtp.schedule import version_lock

calendar_changed.register(services.follow_calendar)
status_changing.register(version_lock.lock)
account_closed.register(services.follow_closure)
catching_up.register(services.publish_due_events)
audit_sentences.register(sentences.KINDS)
