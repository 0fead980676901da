"""The commands that listen on a port: `demo` and `serve`, which supervise every process, and `web`.

Settings depend on the data folder, so nothing that needs Django is imported until that is ready.
"""

import argparse
import errno
import fcntl
import os
import socket
import sys
from datetime import datetime
from typing import IO

import django
from django.core.exceptions import ImproperlyConfigured

from chxportal.folder import CannotRun, DataFolder
from core import process

DEMO_YEARS = range(2001, 2100)


def _port(text: str) -> int:
    if not (text.isdecimal() and len(text) <= 5 and int(text) <= 65535):
        raise argparse.ArgumentTypeError("give a number from 1 to 65535, or 0 for any free port")
    return int(text)


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) <= 2 and 1 <= int(text) <= 64):
        raise argparse.ArgumentTypeError("give a number from 1 to 64")
    return int(text)


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give an ISO time, such as 2013-11-27T10:00") from None
    if moment.year not in DEMO_YEARS:
        raise argparse.ArgumentTypeError(f"give a year from {DEMO_YEARS[0]} to {DEMO_YEARS[-1]}")
    return moment


def _parse(command: str, arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"chxportal {command}")
    parser.add_argument("--data", metavar="DIR", help="the data folder")
    parser.add_argument(
        "--port", type=_port, default=8000, metavar="N", help="default: 8000; 0 takes a free one"
    )
    parser.set_defaults(host="127.0.0.1", now=None, workers=1, fd=None)
    if command == "demo":
        parser.add_argument("--now", type=_moment, metavar="ISO", help="where a new demo's clock starts")
    else:
        parser.add_argument("--host", default="127.0.0.1", help="the IPv4 address to listen on")
        parser.add_argument("--workers", type=_count, default=1, metavar="N", help="web processes")
    if command == "web":
        parser.add_argument("--fd", type=int, help=argparse.SUPPRESS)  # the supervisor's socket
    return parser.parse_args(arguments)


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CannotRun(f"Port {port} is in use. Choose another with --port.") from error
        raise CannotRun(f"Cannot listen on {host}:{port}: {error.strerror}") from error
    # Connections inherit this. Without it each response can wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _claim(folder: DataFolder, *, demo: bool) -> IO[str]:
    """Locks the data folder against other runs, for as long as the returned file stays open."""
    folder.create()
    lock = (folder.path / "lock").open("w")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise CannotRun(
            f"{folder.path} is in use by another run. Stop that, or choose another --data."
        ) from None
    if folder.is_demo and not demo:
        raise CannotRun(f"{folder.path} holds a demo. Choose another folder with --data.")
    if demo and not folder.is_demo:
        if folder.database.exists():
            raise CannotRun(f"{folder.path} holds a real venue's data. Choose another folder with --data.")
        folder.demo_marker.touch()
    return lock


def _set_up(listener: socket.socket) -> None:
    host, port = listener.getsockname()
    os.environ.setdefault("CHX_PUBLIC_URL", f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{port}")
    # Children import the same code from wherever they are started.
    root = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
    set_up_django()


def set_up_django() -> None:
    try:
        with process.loading():
            django.setup()
    except (ValueError, ImproperlyConfigured) as error:
        print(f"A setting in the environment is wrong: {error}", file=sys.stderr)
        sys.exit(process.DO_NOT_RESTART)


def run(command: str, arguments: list[str]) -> None:
    options = _parse(command, arguments)
    with socket.socket(fileno=options.fd) if options.fd else _listen(options.host, options.port) as listener:
        (_run_web if command == "web" else _run_all)(command, listener, options)


def _run_web(command: str, listener: socket.socket, options: argparse.Namespace) -> None:
    os.environ.setdefault("CHX_DATABASE_POOL", "true")
    _set_up(listener)
    from chxportal.launch import web_server

    web_server.run(listener, workers=options.workers)


def _run_all(command: str, listener: socket.socket, options: argparse.Namespace) -> None:
    stop = process.stop_event()
    if not options.port:
        os.environ.setdefault("CHX_FIX_PORT", "0")
    folder = DataFolder.from_environment()
    with _claim(folder, demo=command == "demo"):
        _set_up(listener)
        from chxportal.launch.startup import Exchange

        Exchange(folder, listener, stop, web_workers=options.workers).run(start_at=options.now)
