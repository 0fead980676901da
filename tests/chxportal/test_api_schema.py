"""schemathesis sends what the OpenAPI schema allows and forbids, to a live server with a real engine."""

import os
import subprocess
import sys

import pytest

from accounts import tokens
from tests.core.api.objects import keep_webhooks_at_home, path_values
from webhooks import services as webhooks

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
EXAMPLES = os.environ.get("CHX_API_EXAMPLES", "8")
ROUTES = os.environ.get("CHX_API_ROUTES", "/")  # a pattern, for a long run over a few routes
# Its command line, with fewer garbage collections.
SCHEMATHESIS = """
import gc, runpy
gc.set_threshold(200_000)
runpy.run_module("schemathesis.cli", run_name="__main__")
"""


def test_options_is_not_a_server_error(cast):
    assert cast.ops.api.options("/api/v1/mass-cancel/").status_code == 405


@pytest.mark.parametrize("name", ["alpha", "ops"])
def test_no_server_error_and_no_mismatch_with_the_schema(
    host, cast, live_server, tmp_path, settings, monkeypatch, name
):
    names_looked_up = keep_webhooks_at_home(settings, monkeypatch)
    # One to delete, so that the other is still there for the rest of the routes.
    spare = webhooks.add(cast.alpha.actor, url="https://hooks.example.com/spare")
    # Real objects, or nearly every call would end at 404.
    (tmp_path / "schemathesis.toml").write_text(
        f'[[operations]]\ninclude-name = "DELETE /api/v1/webhooks/{{id}}/"\n'
        f'parameters."path.id" = "{spare.pk}"\n'
        + "".join(
            f'[[operations]]\ninclude-path-regex = "^/api/v1/{prefix}/[{{]"\n'
            + "".join(f'parameters."path.{key}" = "{value}"\n' for key, value in values.items())
            for prefix, values in path_values(cast).items()
        )
    )
    token = tokens.issue(getattr(cast, name).actor, name="schemathesis")
    options = ["--checks", CHECKS, "--max-examples", EXAMPLES, "--seed", "1", "--no-color"]
    phases = "coverage,fuzzing" if "CHX_API_EXAMPLES" in os.environ else "fuzzing"
    options += [
        "--phases",
        phases,
        "--suppress-health-check",
        "all",
        "--header",
        f"Authorization: Bearer {token}",
    ]
    options += ["--include-path-regex", ROUTES]
    command = [sys.executable, "-c", SCHEMATHESIS, "run", f"{live_server.url}/api/schema/", *options]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1800)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Tested: 0" not in result.stdout
    assert names_looked_up == []
