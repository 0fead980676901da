"""What running a venue relies on: start-up checks, probes, metrics, logs and limits."""

import asyncio
import json
import logging
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families
from redis import ConnectionError

from chxportal.edge.body_limit import BodyLimit
from chxportal.management import worker_watchdog
from core import logs, outbox
from market.services import push
from market.transport import redis_client
from tests.market.trading import SIGNED, order
from tests.system.demo import MANAGE, environment


def manage(tmp_path, *arguments, **settings):
    env = environment(**{"CHX_DATA_DIR": str(tmp_path), "DATABASE_URL": "", "SECRET_KEY": ""} | settings)
    return subprocess.run([*MANAGE, *arguments], env=env, capture_output=True, text=True, timeout=120)


@pytest.mark.slow
def test_the_deployment_check_is_clean(tmp_path):
    done = manage(tmp_path, "check", "--deploy", "--fail-level=DEBUG", SECRET_KEY="abcdefghij" * 5)
    assert "no issues" in done.stdout, done.stderr


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (["web", "--port=0"], {}, "Set SECRET_KEY"),
        (["engine_host"], {}, "Run `chxportal migrate`"),
        (["engine_host", "--shard=2"], {}, "from 1 to CHX_SHARDS"),
        (["worker"], {"CHX_RATE_USER": "lots"}, "A setting in the environment is wrong"),
    ],
)
@pytest.mark.slow
def test_a_process_that_cannot_work_says_why_in_a_line(tmp_path, arguments, settings, message):
    done = manage(tmp_path, *arguments, **settings)
    assert (done.returncode, message in done.stderr, done.stderr.count("\n")) == (78, True, 1), done.stderr


def test_outside_the_demo_the_clock_cannot_be_moved(cast):
    assert cast.ops.api.post("/api/v1/demo/clock/", {"to": "2014-01-02T10:00"}).status_code == 404
    assert cast.ops.web.post("/demo/next-day/").status_code == 404


def test_probes_need_no_host_name_and_no_tls(cast, own_redis, client, settings):
    settings.SECURE_SSL_REDIRECT = True
    statuses = [
        client.get(path, HTTP_HOST="10.1.2.3").status_code
        for path in ("/healthz", "/readyz/", "/readyz/trading")
    ]
    assert statuses == [200, 200, 503]
    assert client.get("/bulletins/").status_code == 301


def test_metrics_describe_the_venue_to_those_who_may_see_it(host, cast, client, settings):
    settings.METRICS_TOKEN = "for the scraper"
    order(cast.alpha, "AAAA", "buy")
    push.push_groups()
    assert client.get("/metrics").status_code == cast.alpha.api.get("/metrics").status_code == 401
    assert cast.regulator.api.get("/metrics").status_code == 200
    text = client.get("/metrics", HTTP_AUTHORIZATION="Bearer for the scraper").text
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    found = {(sample.name, *sorted(sample.labels.values())): sample.value for sample in samples}
    assert found["chx_resting_orders", "1"] == found["chx_groups_agree", "1", "next"] == 1
    assert (found["chx_up", "database"], found["chx_standby_up", "1"]) == (1, 0)
    assert found["chx_http_request_seconds_count", "/api/v1/orders/", "201", "POST"] >= 1
    assert found["chx_batch_seconds_bucket", "+Inf", "1"] >= 1
    rules = (settings.ROOT / "deploy/alerts.yml").read_text()
    assert set(re.findall(r"chx_\w+", rules)) <= {name for name, *_ in found}


def test_one_request_id_follows_a_change_into_the_log_and_the_worker(cast, caplog, monkeypatch):
    caplog.handler.setFormatter(logs.JsonFormatter())
    caplog.set_level(logging.INFO, "chxportal")
    body = {"kind": "enable", "groups": [{"accounts": ["AAAA"], "default_action": "N"}], **SIGNED}
    response = cast.alpha.api.post("/api/v1/requests/", body, HTTP_X_REQUEST_ID="from-the-proxy")
    assert response["X-Request-ID"] == "from-the-proxy"
    monkeypatch.setitem(
        outbox.TOPICS, "core.mail", outbox.TOPICS["core.mail"]._replace(deliver=lambda payload: 1 / 0)
    )
    outbox.sweep()
    access, *later = map(json.loads, caplog.text.splitlines())
    assert (access["route"], access["status"]) == ("/api/v1/requests/", 201)
    assert {line["request_id"] for line in (access, later[0])} == {"from-the-proxy"}
    assert cast.alpha.web.get("/", HTTP_X_REQUEST_ID='"} forged')["X-Request-ID"].isalnum()


def test_a_secret_in_a_path_stays_out_of_the_log(cast, caplog):
    caplog.set_level(logging.INFO, "chxportal")
    caplog.handler.setFormatter(logs.PlainFormatter())
    path = f"/bulletins/subscription/{'s' * 43}/leave/"
    cast.nobody.web.get(path)
    logging.getLogger("django.request").error("Internal Server Error: %s", path)
    assert (caplog.text.count("subscription"), "sss" in caplog.text) == (2, False)


def test_rate_limits_are_by_user_and_by_address(cast, settings):
    settings.RATE_LIMITS = {"user": "2/hour", "address": "", "pdf": ""}
    answers = [cast.alpha.api.get("/api/v1/accounts/") for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert 0 < int(answers[2]["Retry-After"]) <= 3600
    assert cast.alpha.web.get("/requests/").status_code == 429
    assert cast.delta.api.get("/api/v1/accounts/").status_code == 200
    settings.RATE_LIMITS = {"user": "", "address": "1/hour", "pdf": ""}
    answers = [
        cast.nobody.web.get("/bulletins/", REMOTE_ADDR=each) for each in ("10.0.0.1", "10.0.0.1", "10.0.0.2")
    ]
    assert [each.status_code for each in answers] == [200, 429, 200]
    assert "default-src 'self'" in answers[0]["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("path", "headers", "megabytes", "refused"),
    [
        ("/api/v1/orders/", {b"content-length": b"3000000"}, 0, True),
        ("/api/v1/orders/", {b"content-type": b"multipart/form-data"}, 99, True),
        ("/load/", {b"content-type": b"multipart/form-data"}, 30, False),
        ("/load/", {b"content-type": b"multipart/form-data"}, 99, True),
    ],
)
def test_a_body_is_refused_as_soon_as_it_is_over_the_limit(path, headers, megabytes, refused):
    sent, chunks = [], [b"x" * 1_000_000] * megabytes

    async def receive():
        return {"type": "http.request", "body": chunks.pop(), "more_body": bool(chunks)}

    async def send(message):
        sent.append(message)

    async def application(scope, receive, send):
        while (await receive()).get("more_body"):
            pass

    with ThreadPoolExecutor() as pool:  # a browser test may have left a loop running in this thread
        pool.submit(
            asyncio.run, BodyLimit(application)({"path": path, "headers": headers.items()}, receive, send)
        ).result()
    assert [message["status"] for message in sent[:1]] == ([413] if refused else [])
    assert megabytes - len(chunks) <= 33


def test_an_idle_worker_beside_waiting_tasks_is_made_to_reconnect(own_redis, settings):
    watchdog = worker_watchdog.Watchdog(None)
    for _ in range(10):
        watchdog.check()
    redis_client.connection().lpush(settings.CELERY_TASK_DEFAULT_QUEUE, "a task")
    for _ in range(worker_watchdog.IDLE_CHECKS - 1):
        watchdog.check()
    with pytest.raises(ConnectionError):
        watchdog.check()
