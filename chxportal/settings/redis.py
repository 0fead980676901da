"""The connection to Redis, for the portal's own client and for Celery."""

from urllib.parse import quote

from chxportal.settings.environment import DATA, DEMO, env
from core import redis_url

REDIS_URL = env.str("REDIS_URL", "") or f"unix://{quote(str(DATA.redis_socket))}"
# Demos that share a Redis server must not hear each other.
REDIS_PREFIX = env.str("CHX_REDIS_PREFIX", f"chx-{DATA.fingerprint}" if DEMO else "chx")

_address = redis_url.parse(REDIS_URL)
CELERY_BROKER_URL = _address.celery_url()
CELERY_BROKER_USE_SSL = _address.tls or False
# A page must not wait for a broker that is down: sweeps find whatever was not sent.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_connect_timeout": 1,
    "socket_timeout": 1,
    "max_retries": 0,
    # Under the prefix, or venues that share a server would share these, and a user would need more rights.
    "unacked_key": f"{REDIS_PREFIX}:unacked",
    "unacked_index_key": f"{REDIS_PREFIX}:unacked_index",
    "unacked_mutex_key": f"{REDIS_PREFIX}:unacked_mutex",
    **_address.tuning,
}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
