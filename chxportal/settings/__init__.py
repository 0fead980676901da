"""Every setting that a venue may change is an environment variable, listed in docs/settings.md."""

from datetime import time
from pathlib import Path
from urllib.parse import urlsplit

from chxportal.settings.api import *
from chxportal.settings.databases import *
from chxportal.settings.environment import DATA as DATA
from chxportal.settings.environment import DEMO, PUBLIC_URL, env
from chxportal.settings.keys import *
from chxportal.settings.mail import *
from chxportal.settings.quotas import *
from chxportal.settings.redis import *
from chxportal.settings.sign_in import *
from chxportal.settings.tasks import *
from chxportal.settings.webhooks import *

PACKAGE = Path(__file__).resolve().parents[1]
# A built package carries the pages inside it; a checkout has them beside it.
IS_INSTALLED = (PACKAGE / "templates").is_dir()
ROOT = PACKAGE if IS_INSTALLED else PACKAGE.parent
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

DEBUG = False
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=["127.0.0.1", "localhost", urlsplit(PUBLIC_URL).hostname])
METRICS_TOKEN = env.str("CHX_METRICS_TOKEN", "")
# Only an address that is said to be plain HTTP switches these off, as `serve` does on loopback.
HTTPS = not (DEMO or env.str("CHX_PUBLIC_URL", "").startswith("http://"))
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
CSRF_COOKIE_HTTPONLY = True
CSRF_TRUSTED_ORIGINS = [f"{urlsplit(PUBLIC_URL).scheme}://{urlsplit(PUBLIC_URL).netloc}"]

OWN_APPS = [
    "chxportal",
    "core",
    "accounts",
    "feed",
    "mtp",
    "market",
    "bulletins",
    "surveillance",
    "gateway",
    "webhooks",
]
INSTALLED_APPS = [
    *OWN_APPS,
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
    "chxportal.edge.middleware.edge",
    "chxportal.edge.redirects.keep_method",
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
    "core.quotas.middleware.enforce",
    "market.projections.lag.middleware",
    "core.middleware.RefusalMiddleware",
]
# What an API call passes through: it has a token, and no cookie, form or static file.
API_MIDDLEWARE = [
    "chxportal.edge.middleware.edge",
    "chxportal.edge.redirects.keep_method",
    "django.middleware.security.SecurityMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "core.quotas.middleware.enforce",
    "market.projections.lag.middleware",
    "core.middleware.RefusalMiddleware",
]
ROOT_URLCONF = "chxportal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ROOT / "templates"],
        "OPTIONS": {
            "loaders": [
                ("core.template_loader.Loader", ["django.template.loaders.filesystem.Loader"]),
                ("django.template.loaders.cached.Loader", ["django.template.loaders.app_directories.Loader"]),
            ],
            "builtins": ["core.templatetags.portal", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "accounts.access.page_context",
                "chxportal.navigation.page_context",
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
        **{
            app: {"level": LOG_LEVEL}
            for app in ("chxportal", "core", "feed", "gateway", "market", "webhooks")
        },
    },
}
