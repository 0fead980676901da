"""Celery's queues, workers and sweeps."""

from chxportal.settings.environment import env
from chxportal.settings.redis import REDIS_PREFIX

CELERY_TASK_DEFAULT_QUEUE = f"{REDIS_PREFIX}:tasks"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_TIME_LIMIT = 600
SWEEP_SECONDS = env.int("CHX_SWEEP_SECONDS", 10)
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": SWEEP_SECONDS, "options": {"expires": SWEEP_SECONDS * 6}}
    for task in (
        "core.sweep_outbox",
        "accounts.sweep",
        "market.push_groups",
        "mtp.warn_of_deadlines",
        "bulletins.sweep",
        "surveillance.examine_trades",
        "feed.sweep",
        "webhooks.sweep",
    )
}
