"""The connection to SQLite or PostgreSQL."""

import warnings
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

from chxportal.settings.environment import DATA, env


def _parsed_url() -> dict[str, Any]:
    # The parser's own words may quote a piece of the password.
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        if (parsed := env.db("DATABASE_URL")).get("ENGINE"):
            return parsed
    raise ValueError(
        "DATABASE_URL must be an address such as postgres://user:password@host/name. "
        "Percent-encode / ? # @ [ ] % in the user and the password."
    )


DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
database: dict[str, Any] = (
    _parsed_url()
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA.database}
)
if database["ENGINE"].endswith("sqlite3"):
    database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        # FULL, because an acknowledged commit must survive a power cut.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    # PostgreSQL's own URLs name a socket folder as %2Fvar%2Frun.
    database["HOST"] = unquote(database["HOST"])
    database["OPTIONS"] = {
        "connect_timeout": 3,
        # A server that has vanished is noticed in seconds. core.database_session sets the server's side.
        "tcp_user_timeout": 10_000,
        "keepalives_idle": 5,
        # Lets core.sql prepare its statements. No other is run this often on one connection.
        "prepare_threshold": 2**62,
        **database.get("OPTIONS", {}),
    }
    if env.bool("CHX_DATABASE_POOL", False):
        # It soon gives up reconnecting, and starts again on demand, so that its back-off never grows long.
        database["OPTIONS"]["pool"] = {"min_size": 1, "max_size": 20, "timeout": 3, "reconnect_timeout": 2}
    else:
        database["CONN_MAX_AGE"] = 600  # or a worker would connect for each task
    database["CONN_HEALTH_CHECKS"] = True
DATABASES = {"default": database}
# In the database, so that people can sign in while Redis is down. It is never culled, which would forget
# failed sign-ins.
CACHES = {"default": {"BACKEND": "core.cache.DatabaseCache", "LOCATION": "core_cache"}}
