"""The portal's real web server, in a thread, and nginx in front of it. Both listen on loopback only."""

import os
import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress

import pytest
import uvicorn
from django.conf import settings
from django.db import connection

from benchmarks.cluster import free_port
from chxportal.launch import web_server
from tests.servers import wait_until

NGINX_MAIN = """
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    access_log other.log;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    include portal.conf;
}
"""


def program(name):
    """The path of a program that the test needs. Without it the test is skipped, or in CI fails."""
    path = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not path:
        is_required = os.environ.get("CHX_REQUIRE_NGINX") or os.environ.get("CHX_REQUIRE_NEIGHBOURS")
        (pytest.fail if is_required else pytest.skip)(f"no {name} on PATH")
    return path


@contextmanager
def running_portal():
    """Yields the port. In a thread, the server shares the test's database and stopped clock."""
    with socket.create_server(("127.0.0.1", 0)) as listener, pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHX_DATABASE_POOL", "false")  # or importing the application would leave it set
        # Or the API's threads would stay connected, and PostgreSQL's test database could not be dropped.
        patch.setitem(connection.settings_dict, "CONN_MAX_AGE", 0)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = uvicorn.Server(uvicorn.Config("chxportal.asgi:application", **web_server.SERVER_OPTIONS))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            wait_until(lambda: server.started)
            yield listener.getsockname()[1]
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def running_nginx(folder, portal_port, plain_port=None):
    """Yields the port. It runs deploy/nginx.conf, with only the addresses and the files' places changed."""
    nginx = program("nginx")
    _make_certificate(folder)
    port = free_port()
    site = (settings.ROOT / "deploy/nginx.conf").read_text()
    assert site.count("listen ") == 2, "move every listener to loopback"
    for shipped, here in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "listen 80;": f"listen 127.0.0.1:{plain_port or free_port()};",
        "https://$host;": f"https://$host:{port};",
        "/var/log/nginx": str(folder),
        "127.0.0.1:8000": f"127.0.0.1:{portal_port}",
        "/etc/ssl/chxportal": str(folder),
    }.items():
        assert shipped in site
        site = site.replace(shipped, here)
    (folder / "portal.conf").write_text(site)
    (folder / "nginx.conf").write_text(NGINX_MAIN)
    with (folder / "error.log").open("a") as errors:
        process = subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"], stderr=errors)
    try:
        wait_until(lambda: process.poll() is not None or _listens(port))
        assert process.poll() is None, (folder / "error.log").read_text()
        yield port
    finally:
        process.terminate()
        process.wait()


def _make_certificate(folder):
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", "key.pem"]
    names = ["-subj", "/CN=portal", "-addext", "subjectAltName=IP:127.0.0.1"]
    command = [program("openssl"), "req", "-x509", *key, *names, "-out", "chain.pem"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
