"""The portal's client and Celery, against a Redis with TLS and users."""

import runpy
from urllib.parse import quote

import pytest
from celery import Celery
from kombu.exceptions import OperationalError

from market.transport import redis_check, redis_client
from tests.production.neighbours.programs import PASSWORD, documented, make_certificate


@pytest.fixture
def use(guarded_redis, settings, monkeypatch):
    """Sets REDIS_URL, and returns a connection of Celery's as the real settings then make it."""

    def use(url):
        settings.REDIS_URL, settings.REDIS_PREFIX = url, "chx"
        monkeypatch.setenv("REDIS_URL", url)
        app = Celery(set_as_current=False)
        app.config_from_object(
            runpy.run_path(settings.ROOT / "chxportal/settings/redis.py"), namespace="CELERY"
        )
        return app.connection_for_write()

    yield use
    guarded_redis.set_user()


def test_the_documented_rules_are_those_that_the_check_wants(use, guarded_redis):
    assert documented("redis").split()[5:] == redis_check.acl_rules("chx")
    use(guarded_redis.url())
    assert redis_check.problems() == []
    assert guarded_redis.admin.keys() == []


@pytest.mark.parametrize(
    "url",
    [
        "redis://chxportal:{password}@127.0.0.1:{port}/3",
        "redis://chxportal:{password}@127.0.0.1:{port}?db=3&health_check_interval=30&socket_keepalive=true",
        "redis://127.0.0.1:{port}/3?username=chxportal&password={password}&socket_timeout=5&protocol=2",
        "rediss://chxportal:{password}@localhost:{tls_port}/3?ssl_ca_certs={authority}&ssl_min_version=772",
        "rediss://chxportal:{password}@127.0.0.1:{tls_port}/3?ssl_ca_certs={authority}&ssl_check_hostname=false",
        "rediss://chxportal:{password}@127.0.0.1:{tls_port}/3?ssl_cert_reqs=none",
        "unix://chxportal:{password}@{socket}?db=3&health_check_interval=30&socket_keepalive=true",
    ],
)
def test_both_clients_reach_one_database_as_one_user(use, guarded_redis, url):
    guarded_redis.set_user("+client|info")
    url = url.format(
        password=quote(PASSWORD, safe=""),
        port=guarded_redis.port,
        tls_port=guarded_redis.tls_port,
        authority=guarded_redis.certificate,
        socket=guarded_redis.socket_path,
    )
    with use(url) as celery:
        for client in (redis_client.connection(), celery.default_channel.client):
            seen = client.client_info()
            assert (seen["db"], seen["user"]) == (3, "chxportal")
        assert "p%40ss" not in celery.as_uri()


@pytest.mark.parametrize("fault", ["another authority", "no authority", "another host name"])
def test_both_clients_refuse_a_certificate_that_does_not_verify(use, guarded_redis, tmp_path, fault):
    url = {
        "another authority": guarded_redis.url(authority=make_certificate(tmp_path, "other")),
        "no authority": guarded_redis.url().partition("?")[0],
        "another host name": guarded_redis.url(host="127.0.0.1"),
    }[fault]
    with use(url) as celery, pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
        celery.ensure_connection(max_retries=0)
    assert [each.cause for each in redis_check.problems()] == ["Redis's TLS certificate cannot be verified."]


def test_each_fault_of_the_address_is_named(use, guarded_redis):
    good = guarded_redis.url()
    for url, words in {
        guarded_redis.url(password="mistaken"): "refuses the user name or password",
        f"redis://127.0.0.1:{guarded_redis.port}": "refuses the user name or password",
        f"{good}&db=99": "no database of that number",
        good.replace(str(guarded_redis.tls_port), str(guarded_redis.port)): "rediss://",
        good.replace("rediss", "redis").partition("?")[0]: "needs rediss://",
        f"unix://{guarded_redis.folder}/none.sock": "not answering",
    }.items():
        use(url)
        (problem,) = redis_check.problems()
        assert (words in str(problem), problem.stops_trading) == (True, True), problem
        assert "mistaken" not in str(problem) and "p@ss" not in str(problem)


def test_each_missing_right_is_named(use, guarded_redis):
    use(f"{guarded_redis.url()}&db=1&client_name=portal")
    rules = redis_check.acl_rules("chx")
    for rule in set(rules) - {"+discard"}:  # the check alone uses that, and can do without
        guarded_redis.set_user("resetkeys", "resetchannels", "-@all", *(set(rules) - {rule}))
        redis_client.connection().connection_pool.disconnect()
        (problem,) = redis_check.problems()
        assert "permission" in problem.cause, rule
        assert problem.remedy.endswith(f"chxportal {rule}") or f"'{rule[1:]}'" in problem.remedy, problem
        if rule == "&chx:*":
            assert ("channel" in problem.cause, problem.stops_trading) == (True, False)


def test_a_server_out_of_memory_is_named(use, guarded_redis):
    use(guarded_redis.url())
    guarded_redis.admin.config_set("maxmemory", 1)
    try:
        assert [each.cause for each in redis_check.problems()] == ["Redis is out of memory."]
    finally:
        guarded_redis.admin.config_set("maxmemory", 0)
