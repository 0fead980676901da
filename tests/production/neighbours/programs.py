"""Redis with TLS and users, and PgBouncer, as a test starts them. They listen on loopback only."""

import re
import socket
import subprocess
from contextlib import contextmanager, suppress
from urllib.parse import quote

import redis
from django.conf import settings

from benchmarks.cluster import free_port
from tests.core.api.servers import program
from tests.servers import wait_until

# Every character that means something in an address, to one parser or the other.
PASSWORD = "$p@ss:w/o?r#d;%41+&="


def documented(language, page="services"):
    """The only block of that language on a page of the docs."""
    (block,) = re.findall(rf"```{language}\n(.*?)```", (settings.ROOT / f"docs/{page}.md").read_text(), re.S)
    return block


@contextmanager
def running(command, port, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            wait_until(lambda: process.poll() is not None or _listens(port))
            assert process.poll() is None, f"{command[0]} did not start"
            yield
        finally:
            process.terminate()


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


def make_certificate(folder, name):
    """It is its own authority, and is for `localhost` alone."""
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", f"{name}.key"]
    names = ["-subj", f"/CN={name}", "-addext", "subjectAltName=DNS:localhost"]
    command = [program("openssl"), "req", "-x509", *key, *names, "-out", f"{name}.pem"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.pem"


class GuardedRedis:
    """It speaks TLS on one port and plainly on another. Only its users get in."""

    def __init__(self, folder):
        self.folder, self.port, self.tls_port = folder, free_port(), free_port()
        self.certificate = make_certificate(folder, "redis")
        self.socket_path = folder / "redis.sock"
        self.admin = redis.Redis("127.0.0.1", self.port, password="admin", decode_responses=True, protocol=2)

    def running(self):
        options = {
            "bind": "127.0.0.1",
            "port": self.port,
            "tls-port": self.tls_port,
            "tls-cert-file": "redis.pem",
            "tls-key-file": "redis.key",
            "tls-auth-clients": "no",
            "unixsocket": self.socket_path,
            "requirepass": "admin",
            "save": "",
            "logfile": "redis.log",
        }
        arguments = [str(part) for name, value in options.items() for part in (f"--{name}", value)]
        return running([program("redis-server"), *arguments], self.port, cwd=self.folder)

    def set_user(self, *changes):
        """Runs the documented line, with only the password filled in, and then any further rules."""
        words = documented("redis").replace("PASSWORD", PASSWORD).split()
        self.admin.execute_command(*words, *changes)

    def url(self, *, host="localhost", password=PASSWORD, authority=None):
        return (
            f"rediss://chxportal:{quote(password, safe='')}@{host}:{self.tls_port}"
            f"?ssl_ca_certs={authority or self.certificate}"
        )


@contextmanager
def running_pgbouncer(postgres, database_url, *changes):
    """Yields the database's address by way of it. It has the documented settings, and then `changes`."""
    port = free_port()
    (postgres.home / "users.txt").write_text('"postgres" ""\n')
    lines = [
        f"[databases]\n* = host={postgres.home}",
        documented("ini"),
        f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =",
        f"auth_type = trust\nauth_file = users.txt\nlogfile = pgbouncer-{port}.log",
        *changes,
    ]
    (postgres.home / f"{port}.ini").write_text("\n".join(lines) + "\n")
    # Like PostgreSQL, it refuses to run as root.
    as_owner = {"cwd": postgres.home, "user": postgres.user, "group": postgres.user}
    with running([program("pgbouncer"), "--quiet", f"{port}.ini"], port, **as_owner):
        name = re.search(r"/(\w+)\?", database_url)[1]
        yield f"postgres://postgres@127.0.0.1:{port}/{name}"
