"""What the other settings build on: the environment, the data folder and the portal's address."""

from urllib.parse import urlsplit

import environ

from chxportal.folder import DataFolder

env = environ.Env()
DATA = DataFolder.from_environment()

DEMO = DATA.is_demo
PUBLIC_URL = env.str("CHX_PUBLIC_URL", "http://127.0.0.1:8000").rstrip("/")
if urlsplit(PUBLIC_URL).scheme not in ("http", "https") or not urlsplit(PUBLIC_URL).hostname:
    raise ValueError("CHX_PUBLIC_URL must be an address such as https://portal.example.com.")
