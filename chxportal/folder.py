"""The data folder: where a venue keeps its SQLite database, secret key and embedded Redis socket."""

import hashlib
import os
import secrets
import tempfile
from dataclasses import dataclass
from pathlib import Path

DEFAULT = "var/data"
DEFAULT_FOR_DEMO = "var/demo"
# The kernel allows 108 bytes on Linux and 104 on macOS.
SOCKET_PATH_LIMIT = 100


class CannotRun(Exception):
    """A command cannot start or go on. Its one line is all that the user sees."""


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def from_environment(cls) -> "DataFolder":
        return cls(Path(os.environ.get("CHX_DATA_DIR") or DEFAULT).resolve())

    @property
    def database(self) -> Path:
        return self.path / "portal.sqlite3"

    @property
    def demo_marker(self) -> Path:
        return self.path / "is-demo"

    @property
    def is_demo(self) -> bool:
        return os.path.exists(self.demo_marker)

    @property
    def fingerprint(self) -> str:
        """A short name made from its path, which keeps apart folders that share a machine or a Redis."""
        return hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]

    @property
    def redis_socket(self) -> Path:
        beside = self.path / "redis.sock"
        name = str(beside)
        # The path also goes into URLs, which two libraries unquote differently.
        if len(name) <= SOCKET_PATH_LIMIT and all(c.isascii() and (c.isalnum() or c in "/._-") for c in name):
            return beside
        return Path("/tmp", f"chxportal-{os.getuid()}-{self.fingerprint}", "redis.sock")

    def secret_key(self) -> str:
        try:
            return (self.path / "secret-key").read_text().strip()
        except OSError:
            return ""

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
            if not self.secret_key():
                self.write_private("secret-key", secrets.token_urlsafe(50))
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise CannotRun(
                f"Cannot write to the folder {self.path}: {cause}. Choose another with --data."
            ) from error

    def write_private(self, name: str, text: str) -> None:
        """Writes a file that only this user can read. Readers see all of it or none."""
        with tempfile.NamedTemporaryFile("w", dir=self.path, delete=False) as draft:
            draft.write(text)
        os.replace(draft.name, self.path / name)
