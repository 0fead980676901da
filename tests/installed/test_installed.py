"""`make test-installed`: the package from a git URL, in an environment and a folder of its own."""

import json
import subprocess
import sys
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.system.demo import environment

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def chxportal(tmp_path_factory):
    home = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    pinned = ["--constraint", CHECKOUT / "requirements.txt"]
    subprocess.run([home / "bin/pip", "install", "--quiet", *pinned, f"git+{CHECKOUT.as_uri()}"], check=True)
    return home / "bin/chxportal"


@contextmanager
def running(command, folder, **settings):
    # With nothing on the path, so that the bundled Redis-protocol server is the one that runs.
    env = environment(DATABASE_URL="", REDIS_URL="", PYTHONPATH="", PATH=str(folder), **settings)
    with subprocess.Popen(
        [*command, "--port=0"], cwd=folder, env=env, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield next(line for line in process.stdout if "is at" in line).split()[-1]
        finally:
            process.terminate()
    assert process.returncode == 0


def get(url, **headers):
    with urllib.request.urlopen(urllib.request.Request(url, headers=headers)) as response:
        return response.read(), response.headers


def test_the_demo_runs_with_its_pages_files_and_fonts(chxportal, tmp_path):
    with running([chxportal, "demo"], tmp_path, CHX_SHARDS="2") as url:
        assert b"Sign in" in get(url)[0]
        assert get(f"{url}/static/portal.css")[1]["Content-Type"].startswith("text/css")
        assert get(json.loads(get(f"{url}/api/v1/bulletins/")[0])["results"][0]["pdf"])[0].startswith(b"%PDF")
        token = json.loads((tmp_path / "var/demo/demo.json").read_text())["users"]["ops"]["token"]
        assert json.loads(get(f"{url}/api/v1/books/XYZ/", Authorization=f"Bearer {token}")[0])["bids"] == []


def test_serve_runs_behind_a_proxy_with_several_web_processes(chxportal, tmp_path):
    with running(
        [chxportal, "serve", "--workers=2"], tmp_path, CHX_PUBLIC_URL="https://portal.example.com"
    ) as url:
        _, headers = get(
            f"{url}/accounts/login/", **{"Host": "portal.example.com", "X-Forwarded-Proto": "https"}
        )
    assert {"Secure", "HttpOnly"} <= set(headers["Set-Cookie"].split("; "))
    assert "max-age" in headers["Strict-Transport-Security"]
