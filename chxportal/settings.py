"""Every setting that a venue may change is an environment variable, listed in docs/settings.md."""

from datetime import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import environ
import limits

from chxportal.folder import DataFolder

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent
# A built package carries the pages inside it; a checkout has them beside it.
IS_INSTALLED = (PACKAGE / "templates").is_dir()
ROOT = PACKAGE if IS_INSTALLED else PACKAGE.parent
DATA = DataFolder.from_environment()

DEMO = DATA.is_demo
CUT_OFF = time.fromisoformat(env.str("CHX_CUT_OFF", "05:30"))
if CUT_OFF.tzinfo or time(6) <= CUT_OFF:
    raise ValueError("CHX_CUT_OFF must be a Chicago time before the open at 06:00, such as 05:30.")
OPEN_SECURITIES_AT_REGULAR_SESSION = env.bool("CHX_OPEN_WITHOUT_FEED", True)
SNAP_REVIEW_SECONDS = env.int("CHX_SNAP_REVIEW_SECONDS", 5)
if not 1 <= SNAP_REVIEW_SECONDS <= 3600:
    raise ValueError("CHX_SNAP_REVIEW_SECONDS must be from 1 to 3600.")
SHARDS = env.int("CHX_SHARDS", 1)
if not 1 <= SHARDS <= 64:
    raise ValueError("CHX_SHARDS must be from 1 to 64.")

FIX_HOST = env.str("CHX_FIX_HOST", "127.0.0.1")
FIX_PORT = env.int("CHX_FIX_PORT", 0 if DEMO else 9878)
if not 0 <= FIX_PORT <= 65535:
    raise ValueError("CHX_FIX_PORT must be from 1 to 65535, or 0 for any free port.")
FIX_CERTIFICATE = env.str("CHX_FIX_CERTIFICATE", "")
FIX_KEY = env.str("CHX_FIX_KEY", "")

# Principals and staff need a second factor, and a recent sign-in to sign or approve.
STRICT_SIGN_IN = not DEMO
RECENT_SIGN_IN_SECONDS = 15 * 60

PUBLIC_URL = env.str("CHX_PUBLIC_URL", "http://127.0.0.1:8000").rstrip("/")
if urlsplit(PUBLIC_URL).scheme not in ("http", "https") or not urlsplit(PUBLIC_URL).hostname:
    raise ValueError("CHX_PUBLIC_URL must be an address such as https://portal.example.com.")
DEFAULT_FROM_EMAIL = env.str("CHX_MAIL_FROM", f"CHX Portal <portal@{urlsplit(PUBLIC_URL).hostname}>")
vars().update(env.email_url("EMAIL_URL", default="smtp://localhost:25"))
EMAIL_TIMEOUT = 10

SECRET_KEY = env.str("SECRET_KEY", "") or DATA.secret_key()
HAS_SECRET_KEY = bool(SECRET_KEY)
DEBUG = False
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=["127.0.0.1", "localhost", urlsplit(PUBLIC_URL).hostname])
DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
# Well over the largest file that a form takes, so that the form itself can say what is wrong.
MOST_UPLOAD_BYTES = 32_000_000
METRICS_TOKEN = env.str("CHX_METRICS_TOKEN", "")
RATE_LIMITS = {
    kind: env.str(f"CHX_RATE_{kind.upper()}", "" if DEMO else default)
    for kind, default in (("address", "3000/10 seconds"), ("user", "1000/10 seconds"), ("pdf", "60/minute"))
}
for limit in filter(None, RATE_LIMITS.values()):
    limits.parse(limit)

# Only an address that is said to be plain HTTP switches these off, as `serve` does on loopback.
HTTPS = not (DEMO or env.str("CHX_PUBLIC_URL", "").startswith("http://"))
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
CSRF_COOKIE_HTTPONLY = True
CSRF_TRUSTED_ORIGINS = [f"{urlsplit(PUBLIC_URL).scheme}://{urlsplit(PUBLIC_URL).netloc}"]

INSTALLED_APPS = [
    "chxportal",
    "core",
    "accounts",
    "mtp",
    "market",
    "bulletins",
    "surveillance",
    "gateway",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "chxportal.middleware.edge",
    "chxportal.redirects.keep_method",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "accounts.sign_in.SecondFactorMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "core.middleware.RefusalMiddleware",
]
ROOT_URLCONF = "chxportal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ROOT / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["core.templatetags.portal", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "accounts.access.page_context",
            ],
        },
    }
]
FORM_RENDERER = "core.forms.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [ROOT / "static"]
# Served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True

TIME_ZONE = "America/Chicago"
USE_TZ = True
USE_I18N = False

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
database: dict[str, Any] = (
    env.db("DATABASE_URL")
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA.database}
)
if database["ENGINE"].endswith("sqlite3"):
    database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        # FULL, because an acknowledged commit must survive a power cut.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    # PostgreSQL's own URLs name a socket folder as %2Fvar%2Frun.
    database["HOST"] = unquote(database["HOST"])
    database["OPTIONS"] = {
        "connect_timeout": 3,
        # A server that has vanished is noticed in seconds, and a frozen client cannot hold a lock for good.
        "tcp_user_timeout": 10_000,
        "keepalives_idle": 5,
        "options": "-c idle_in_transaction_session_timeout=60s",
        **database.get("OPTIONS", {}),
    }
    if env.bool("CHX_DATABASE_POOL", False):
        # It soon gives up reconnecting, and starts again on demand, so that its back-off never grows long.
        database["OPTIONS"]["pool"] = {"min_size": 1, "max_size": 20, "timeout": 3, "reconnect_timeout": 2}
    else:
        database["CONN_MAX_AGE"] = 600  # or a worker would connect for each task
    database["CONN_HEALTH_CHECKS"] = True
DATABASES = {"default": database}
# In the database, so that people can sign in while Redis is down. Large, because culling would forget
# failed sign-ins.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "core_cache",
        "OPTIONS": {"MAX_ENTRIES": 1_000_000},
    }
}

REDIS_URL = env.str("REDIS_URL", "") or f"unix://{DATA.redis_socket}"
# Demos that share a Redis server must not hear each other.
REDIS_PREFIX = env.str("CHX_REDIS_PREFIX", f"chx-{DATA.fingerprint}" if DEMO else "chx")

CELERY_BROKER_URL = REDIS_URL.replace("unix://", "redis+socket://", 1)
CELERY_TASK_DEFAULT_QUEUE = f"{REDIS_PREFIX}:tasks"
CELERY_TASK_IGNORE_RESULT = True
# A page must not wait for a broker that is down: sweeps find whatever was not sent.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "socket_timeout": 1, "max_retries": 0}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_TIME_LIMIT = 600
SWEEP_SECONDS = env.int("CHX_SWEEP_SECONDS", 10)
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": SWEEP_SECONDS, "options": {"expires": SWEEP_SECONDS * 6}}
    for task in (
        "core.sweep_outbox",
        "market.push_groups",
        "market.cancel_barred",
        "mtp.warn_of_deadlines",
        "bulletins.sweep",
        "surveillance.examine_trades",
    )
}

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "accounts.adapter.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_REAUTHENTICATION_TIMEOUT = RECENT_SIGN_IN_SECONDS
PASSWORD_RESET_TIMEOUT = 3600
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "CHX Portal"
MFA_TOTP_TOLERANCE = 1
MFA_RECOVERY_CODES_SHOW_ONCE = True
# Addresses come from invitations and from Trading Operations, not from users.
MFA_ALLOW_UNVERIFIED_EMAIL = True
ACCOUNT_RATE_LIMITS = {"subscribe": "10/m/ip,2/h/key"}
ACCOUNT_SESSION_REMEMBER = False
SESSION_COOKIE_AGE = 12 * 3600

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["accounts.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["core.api.bodies.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_METADATA_CLASS": None,  # the OpenAPI schema describes the routes, so OPTIONS need not
    "DEFAULT_PAGINATION_CLASS": "core.api.pagination.Pagination",
    "DEFAULT_SCHEMA_CLASS": "core.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.errors.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "CHX Portal API",
    "DESCRIPTION": (
        "Match Trade Prevention requests and groups, orders and books. A route's last slash is optional. "
        "A query parameter that a route does not use is named in the X-Ignored-Parameters response header."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_AUTHENTICATION": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # Enums stay inline, where two fields of one name cannot collide.
    "POSTPROCESSING_HOOKS": [],
}

LOG_FORMAT = env.str("CHX_LOG_FORMAT", "plain" if DEMO else "json")
if LOG_FORMAT not in ("json", "plain"):
    raise ValueError("CHX_LOG_FORMAT must be json or plain.")
LOG_LEVEL = env.str("CHX_LOG_LEVEL", "WARNING" if DEMO else "INFO").upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "core.logs.JsonFormatter"}, "plain": {"()": "core.logs.PlainFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": LOG_FORMAT}},
    # Libraries say too much below this: Celery, a line for every sweep.
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        **{app: {"level": LOG_LEVEL} for app in ("chxportal", "core", "gateway", "market")},
    },
}
