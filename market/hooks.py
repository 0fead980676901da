from core import outbox
from market import push
from mtp import staging

outbox.HANDLERS[staging.GROUPS_CHANGED] = lambda payload: push.push_groups()
outbox.HANDLERS[push.SECURITIES_CHANGED] = lambda payload: push.push_securities()
