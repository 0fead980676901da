"""What the other settings build on: the environment, the data folder and the portal's address."""

import os
from typing import Any
from urllib.parse import urlsplit

import environ

from chxportal.folder import DataFolder


class LiteralEnv(environ.Env):
    """Takes each value as written. The library reads one that starts with $ as another variable's name."""

    def get_value(
        self, var: str, cast: Any = None, default: Any = environ.Env.NOTSET, parse_default: bool = False
    ) -> Any:
        try:
            if os.environ.get(var, "").startswith("$"):
                return self.parse_value(os.environ[var], cast)
            return super().get_value(var, cast, default, parse_default)
        except ValueError as error:
            raise ValueError(f"{var} cannot be read: {error}") from error


env = LiteralEnv()
DATA = DataFolder.from_environment()

DEMO = DATA.is_demo
PUBLIC_URL = env.str("CHX_PUBLIC_URL", "http://127.0.0.1:8000").rstrip("/")
if urlsplit(PUBLIC_URL).scheme not in ("http", "https") or not urlsplit(PUBLIC_URL).hostname:
    raise ValueError("CHX_PUBLIC_URL must be an address such as https://portal.example.com.")
