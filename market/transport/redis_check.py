"""Finds out why Redis cannot be used, and what would mend it.

A wrong password, a bad certificate or a missing right would otherwise all look like a server that is down.
"""

from typing import Any

from django.conf import settings
from redis import exceptions

from core import redis_url
from core.problems import Problem
from market.transport import redis_client, redis_keys

NO_ANSWER = "Redis is not answering."
# Each command that the portal or Celery sends, with arguments that make it valid.
NEEDED = (
    "blpop {key} 1",
    "brpop {key} 1",
    "del {key}",
    "evalsha 0 1 {key}",
    "exists {key}",
    "expire {key} 1",
    "get {key}",
    "hdel {key} a",
    "hset {key} a 1",
    "llen {key}",
    "lpush {key} a",
    "mget {key}",
    "ping",
    "rpush {key} a",
    "sadd {celery_key} a",
    "script load a",
    "set {key} a",
    "smembers {celery_key}",
    "xadd {key} * a 1",
    "xdel {key} 1",
    "xread streams {key} 0",
    "zadd {key} 1 a",
    "zrange {key} 0 1",
    "zrem {key} a",
    "zremrangebyscore {key} 0 1",
)
WATCH = "watch {key}"
# The venue trades without these, at the cost that is given.
USEFUL = {
    "publish {channel} a": "FIX reports are late",
    "subscribe {channel}": "FIX reports are late",
    "hgetall {key}": "/metrics lacks figures",
    "hincrby {key} a 1": "/metrics lacks figures",
    "zcard {key}": "each web process counts users' exports and streams by itself",
    "xlen {key}": "/metrics lacks figures",
    "hget {key} a": "a stopping worker leaves its tasks to a sweep",
    WATCH: "a stopping worker leaves its tasks to a sweep",
    "time": "clocks cannot be compared",
}
# These set up a connection or a transaction, so they cannot be tried inside one.
FRAMING = ("client|setname", "discard", "exec", "multi", "select")


def acl_rules(prefix: str) -> list[str]:
    """All that the venue's user needs, as arguments of ACL SETUSER."""
    commands = sorted({*map(_right_for, (*NEEDED, *USEFUL)), *FRAMING})
    return [f"~{prefix}:*", f"~_kombu.binding*.{prefix}:*", f"&{prefix}:*", *(f"+{c}" for c in commands)]


def problems() -> list[Problem]:
    """Checks the connection, the certificate, the password and each right. It changes nothing in Redis."""
    pool = redis_client.connection().connection_pool
    try:
        link = pool.get_connection()
    except exceptions.RedisError as error:
        return [explain(error)]
    try:
        return _try_rights(link)
    except exceptions.RedisError as error:
        link.disconnect()
        return [explain(error)]
    finally:
        pool.release(link)


def _try_rights(link: Any) -> list[Problem]:
    """Redis checks a command's rights as it joins a transaction, so the trials are queued and never run."""
    for step in ("multi", "exec"):
        link.send_command(step)
        link.read_response()
    prefix = settings.REDIS_PREFIX
    names = {
        "key": f"{prefix}:check",
        "celery_key": f"_kombu.binding.{prefix}:tasks",
        "channel": redis_keys.commits_channel(),
    }
    refused = {}

    def attempt(trials: list[str]) -> None:
        for trial in trials:
            link.send_command(*(word.format(**names) for word in trial.split()), check_health=False)
        for trial in trials:
            try:
                link.read_response()
            except exceptions.NoPermissionError as error:
                refused[trial] = _missing_rule(trial, error)

    # It is not allowed inside a transaction. It changes nothing, and DISCARD ends it.
    attempt([WATCH])
    link.send_command("multi", check_health=False)
    link.read_response()
    attempt([trial for trial in (*NEEDED, *USEFUL) if trial != WATCH])
    try:
        link.send_command("discard", check_health=False)
        link.read_response()
    except exceptions.NoPermissionError:
        link.disconnect()
    return _name_missing(refused)


def _right_for(trial: str) -> str:
    return "script|load" if trial.startswith("script") else trial.split()[0]


def _missing_rule(trial: str, error: Exception) -> str:
    keys, celery_keys, channels, *_ = acl_rules(settings.REDIS_PREFIX)
    if "to run the" in str(error):
        return f"+{_right_for(trial)}"
    if "{channel}" in trial:
        return channels
    return celery_keys if "{celery_key}" in trial else keys


def _name_missing(refused: dict[str, str]) -> list[Problem]:
    """One problem for each kind of right. `refused` has the ACL rule that each failed trial lacks."""
    found = []
    for sign, kind in (("~", "key"), ("+", "command"), ("&", "channel")):
        trials = [trial for trial, rule in refused.items() if rule.startswith(sign)]
        if not trials:
            continue
        rules = " ".join(dict.fromkeys(refused[trial] for trial in trials))
        is_needed = any(trial in NEEDED for trial in trials)
        cost = "" if is_needed else f", so {' and '.join(dict.fromkeys(USEFUL[trial] for trial in trials))}"
        cause = f"The Redis user lacks {kind} permissions{cost}."
        found.append(Problem(cause, f"Grant them: ACL SETUSER {_user()} {rules}", is_needed))
    return found


def _user() -> str:
    return redis_url.parse(settings.REDIS_URL).username or "default"


def explain(error: Exception) -> Problem:
    """What an error of the Redis client means. Only the remedy names the server or the user."""
    said = " ".join(str(error).split()).rstrip(".")
    address = redis_url.parse(settings.REDIS_URL)
    if isinstance(error, exceptions.NoPermissionError) or "NOPERM" in said:
        said = said.rpartition("caused error: ")[2]  # a pipeline quotes the command, with its data
        return Problem(
            "The Redis user lacks a permission.",
            f"Give {_user()} the ACL rules in docs/services.md. Redis said: {said}.",
        )
    if isinstance(error, exceptions.AuthenticationError) or "WRONGPASS" in said:
        cause, remedy = "Redis refuses the user name or password.", "Correct them in REDIS_URL"
    elif "CERTIFICATE_VERIFY_FAILED" in said:
        cause = "Redis's TLS certificate cannot be verified."
        remedy = "In REDIS_URL, use a host name that it holds, and name its authority in ssl_ca_certs"
    elif "SSL" in said or "handshake" in said:
        cause = "The TLS handshake with Redis failed."
        remedy = "Check that the port speaks TLS, and whether it needs ssl_certfile and ssl_keyfile"
    elif isinstance(error, exceptions.OutOfMemoryError):
        cause, remedy = "Redis is out of memory.", "Raise its maxmemory"
    elif isinstance(error, exceptions.ReadOnlyError):
        cause, remedy = "Redis is a read-only replica.", "Name the primary in REDIS_URL"
    elif "DB index" in said:
        cause, remedy = "Redis has no database of that number.", "Correct it in REDIS_URL"
    elif isinstance(error, exceptions.ResponseError):
        cause, remedy = "Redis refuses a command.", "Read its log"
    else:
        cause, remedy = NO_ANSWER, "Start it, or correct REDIS_URL"
        if not address.socket_path and ("reset by peer" in said or "closed by server" in said):
            remedy += ": a port that speaks TLS needs rediss://, and may need ssl_certfile"
        elif address.tls and isinstance(error, exceptions.TimeoutError):
            remedy += ": rediss:// gets no answer from a port that does not speak TLS"
    return Problem(cause, f"{remedy}. The server is {address}, and the error: {said}.")
