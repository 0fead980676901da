"""deploy/alerts.yml under promtool. Each case changes one thing in what a healthy venue's /metrics gives."""

import json
import subprocess

import pytest
import yaml
from django.conf import settings
from prometheus_client.parser import text_string_to_metric_families

from market import selectors
from market.services import push
from tests.core.api.servers import program
from tests.production.neighbours.programs import documented

RULES = settings.ROOT / "deploy/alerts.yml"
UP = "up{}"
ERRORS = "chx_http_server_errors_total{}"
ROUTE_ERRORS = 'chx_http_request_seconds_count{method="GET",route="/api/v1/orders/",status="500"}'
# There is a sample a minute, and alerts are read at minute 20.
FAILS, BEGINS = "1x10 0x9", "0x10 {}x9"
# What is changed, and the one alert that must then fire.
CASES = [
    ({}, None),
    ({'chx_up{part="worker"}': FAILS}, "PartDown"),
    ({'chx_up{part="worker"}': "1x19 0"}, None),
    ({'chx_engine_up{shard="1"}': FAILS}, "EngineDown"),
    ({'chx_standby_up{shard="1"}': FAILS}, "NoStandby"),
    ({'chx_terms_total{shard="1"}': "1x15 2 3 4 5 6"}, "LeaderFlapping"),
    ({'chx_terms_total{shard="1"}': "1x15 2x4"}, None),
    ({'chx_waiting_envelopes{shard="1"}': BEGINS.format(6000)}, "EngineBehind"),
    ({'chx_groups_agree{day="today",shard="1"}': FAILS}, "GroupsDiffer"),
    ({'chx_groups_agree{day="next",shard="1"}': FAILS}, "GroupsWaiting"),
    ({"chx_engine_alerts{}": BEGINS.format(1)}, "EngineAlert"),
    ({"chx_projection_lag_seconds{}": BEGINS.format(11)}, "ReportsBehind"),
    ({"chx_outbox_stuck{}": BEGINS.format(1)}, "TasksStuck"),
    ({"chx_routes_overdue{}": BEGINS.format(1)}, "RoutesOverdue"),
    ({"chx_error_positions_open{}": BEGINS.format(1)}, "ErrorPositionOpen"),
    # A route's first burst, seen by either series; a later one; an old one; an old one after a failed scrape.
    ({ROUTE_ERRORS: "_x18 7x2"}, "ServerErrors"),
    ({ROUTE_ERRORS: "7x10 stale _x6 7x2", ERRORS: "7x10 0x6 7x2"}, "ServerErrors"),
    ({ROUTE_ERRORS: "7x17 9x2"}, "ServerErrors"),
    ({ROUTE_ERRORS: "_x5 7x15", ERRORS: "0x4 7x15"}, None),
    ({ROUTE_ERRORS: "7x14 stale 7x4"}, None),
]


def promtool(*arguments):
    done = subprocess.run([program("promtool"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def healthy(own_redis, host, cast, monkeypatch):
    """The value of each real series, after one real 500. Processes that do not run here count as up."""
    push.push_groups()
    cast.alpha.api.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr(selectors, "orders", None)
        assert cast.alpha.api.get("/api/v1/orders/").status_code == 500
    values = {UP: 1}
    for family in text_string_to_metric_families(cast.ops.api.get("/metrics").text):
        for name, labels, value, *_ in family.samples:
            pairs = ",".join(f'{label}="{text}"' for label, text in sorted(labels.items()))
            if not name.endswith("_bucket"):
                values[f"{name}{{{pairs}}}"] = 1 if name.endswith("_up") else value
    assert values[ERRORS] >= values[ROUTE_ERRORS] >= 1
    return values


def case(series, alerts):
    """For promtool: at minute 20 these alerts fire, and no other."""
    (job,) = yaml.safe_load(documented("yaml", "monitoring"))["scrape_configs"]
    target = f'{{job="{job["job_name"]}",instance="web",'
    firing = [{"labels": f'{{alertname="{alert}"}}', "value": 1} for alert in alerts]
    query = 'count by (alertname) (ALERTS{alertstate="firing"})'
    return {
        "interval": "1m",
        "input_series": [
            {"series": name.replace("{", target), "values": each} for name, each in series.items()
        ],
        "promql_expr_test": [{"expr": query, "eval_time": "20m", "exp_samples": firing}],
    }


def test_each_alert_fires_for_its_fault_and_for_no_other(healthy, tmp_path):
    steady = {name: f"{value:f}x20" for name, value in healthy.items()}
    assert {name for changes, _ in CASES for name in changes} <= steady.keys()
    tests = [case(steady | changes, [alert] if alert else []) for changes, alert in CASES]
    dead = {name: f"{value:f}x15 stale" for name, value in healthy.items()}
    tests.append(case(dead | {UP: "1x15 0x4"}, ["WebDown", "MetricsMissing"]))
    tests.append(case({}, ["MetricsMissing"]))
    (tmp_path / "cases.yml").write_text(json.dumps({"rule_files": [str(RULES)], "tests": tests}))
    promtool("test", "rules", tmp_path / "cases.yml")

    rules = {rule["alert"] for rule in yaml.safe_load(RULES.read_text())["groups"][0]["rules"]}
    assert rules == {alert for _, alert in CASES if alert} | {"WebDown", "MetricsMissing"}
    guide = (settings.ROOT / "docs/monitoring.md").read_text()
    assert [alert for alert in rules if f"| {alert} |" not in guide] == []


def test_the_documented_scrape_configuration_is_valid(tmp_path):
    (tmp_path / "prometheus.yml").write_text(documented("yaml", "monitoring"))
    (tmp_path / "alerts.yml").write_text(RULES.read_text())
    (tmp_path / "chxportal.token").write_text("a token")
    promtool("check", "config", tmp_path / "prometheus.yml")
