"""The product's settings, with what tests need changed."""

import atexit
import gc
import os
import shutil
import tempfile

# Each test process has a folder, an embedded Redis server and Redis keys of its own.
os.environ["CHX_DATA_DIR"] = folder = tempfile.mkdtemp(prefix="chx-test-")
os.environ["CHX_REDIS_PREFIX"] = os.path.basename(folder)
os.environ.setdefault("CHX_LOG_LEVEL", "WARNING")
atexit.register(shutil.rmtree, folder, ignore_errors=True)
# As in the product's processes. Python's default spends a tenth of the time looking for cycles.
gc.set_threshold(50_000)

from chxportal.settings import *  # noqa: E402, F403
from chxportal.settings import DATABASES, QUOTAS  # noqa: E402

SECRET_KEY = "for tests only"
ALLOWED_HOSTS = ["testserver", "127.0.0.1", "localhost"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, because threads lock one another out of a database in memory.
    DATABASES["default"]["TEST"] = {"NAME": f"{folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_chx_{os.getpid()}"}
    DATABASES["default"]["CONN_MAX_AGE"] = 0

# Tests of sign-in switch it on.
STRICT_SIGN_IN = False
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = False
RATE_LIMITS = {"address": "", "user": "", "pdf": ""}
# The WSGI server of the browser tests never learns that a stream's reader has gone.
QUOTAS = QUOTAS | {"streams": 0}
PACING = False
