"""Attaches the market to the apps below it, and gives Celery's processes their heartbeats."""

from celery.signals import beat_init, worker_ready

from accounts.services import TRADING_BARRED, controls_changed
from core import audit_sentences
from core.outbox import TOPICS, Topic
from core.tables.loading import LOADERS
from market import sentences
from market.projections import cancel_messages
from market.services import account_controls, controls, loaders, push
from market.transport import heartbeats
from mtp import staging

TOPICS.register(Topic("Send MTP groups to the engine", lambda _: push.push_groups()), staging.GROUPS_CHANGED)
TOPICS.register(
    Topic("Send securities to the engine", lambda _: push.push_securities()), push.SECURITIES_CHANGED
)
TOPICS.register(
    Topic("Cancel the orders of barred accounts", lambda _: controls.cancel_barred()), TRADING_BARRED
)
TOPICS.register(
    Topic("Tell firms of cancelled orders", controls.tell_of_overdue_cancels), cancel_messages.TOPIC
)
controls_changed.register(account_controls.announce)
audit_sentences.register(sentences.KINDS)
LOADERS.register(loaders.SECURITIES, "securities")

worker_ready.connect(lambda **_: heartbeats.start_heartbeat("worker"), weak=False)
beat_init.connect(lambda **_: heartbeats.start_heartbeat("beat"), weak=False)
