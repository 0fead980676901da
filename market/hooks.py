from celery.signals import beat_init, worker_ready

from accounts.services import TRADING_BARRED
from core import outbox
from core.tables.loading import LOADERS
from market.services import controls, loaders, push
from market.transport import heartbeats
from mtp import staging

outbox.HANDLERS[staging.GROUPS_CHANGED] = lambda payload: push.push_groups()
outbox.HANDLERS[push.SECURITIES_CHANGED] = lambda payload: push.push_securities()
outbox.HANDLERS[TRADING_BARRED] = lambda payload: controls.cancel_barred()
LOADERS["securities"] = loaders.SECURITIES

worker_ready.connect(lambda **_: heartbeats.start_heartbeat("worker"), weak=False)
beat_init.connect(lambda **_: heartbeats.start_heartbeat("beat"), weak=False)
