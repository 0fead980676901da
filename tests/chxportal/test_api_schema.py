"""schemathesis sends what the OpenAPI schema allows and forbids, to a live server with a real engine."""

import os
import subprocess
import sys

import pytest

from accounts import tokens
from tests.market.trading import approve_group, file_group, order

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
EXAMPLES = os.environ.get("CHX_API_EXAMPLES", "8")
# Its command line, with fewer garbage collections.
SCHEMATHESIS = """
import gc, runpy
gc.set_threshold(200_000)
runpy.run_module("schemathesis.cli", run_name="__main__")
"""


def test_options_is_not_a_server_error(cast):
    assert cast.ops.api.options("/api/v1/mass-cancel/").status_code == 405


@pytest.mark.parametrize("name", ["alpha", "ops"])
def test_no_server_error_and_no_mismatch_with_the_schema(host, cast, live_server, tmp_path, name):
    approve_group(cast, "AAAA", "BBBB")
    request_id = file_group(cast, "CCCC", "DDDD")
    placed = order(cast.alpha, "AAAA", "buy")
    # Real objects, or nearly every call would end at 404.
    (tmp_path / "schemathesis.toml").write_text(
        "".join(
            f'[[operations]]\ninclude-path-regex = "^/api/v1/{prefix}"\n'
            f'parameters = {{ "{key}" = "{value}" }}\n'
            for prefix, key, value in [
                ("(securities|books)/.", "path.symbol", "XYZ"),
                ("accounts/.", "path.symbol", "AAAA"),
                ("requests/.", "path.id", request_id),
                ("orders/.", "path.id", placed["id"]),
            ]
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
    command = [sys.executable, "-c", SCHEMATHESIS, "run", f"{live_server.url}/api/schema/", *options]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1800)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Tested: 0" not in result.stdout
