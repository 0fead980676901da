"""The connection to Redis, for the portal's own client and for Celery."""

from chxportal.settings.environment import DATA, DEMO, env

REDIS_URL = env.str("REDIS_URL", "") or f"unix://{DATA.redis_socket}"
# Demos that share a Redis server must not hear each other.
REDIS_PREFIX = env.str("CHX_REDIS_PREFIX", f"chx-{DATA.fingerprint}" if DEMO else "chx")

CELERY_BROKER_URL = REDIS_URL.replace("unix://", "redis+socket://", 1)
# A page must not wait for a broker that is down: sweeps find whatever was not sent.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "socket_timeout": 1, "max_retries": 0}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
