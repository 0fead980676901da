"""Where e-mail is sent, and from whom."""

from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from chxportal.settings.environment import PUBLIC_URL, env

DEFAULT_FROM_EMAIL = env.str("CHX_MAIL_FROM", f"CHX Portal <portal@{urlsplit(PUBLIC_URL).hostname}>")
_url = env.str("EMAIL_URL", "") or "smtp://localhost:25"
try:
    vars().update(env.email_url_config(_url))
    _scheme, _port = urlsplit(_url).scheme, urlsplit(_url).port
except (ValueError, ImproperlyConfigured):
    # The parser's own words may quote a piece of the password.
    raise ValueError(
        "EMAIL_URL must be an address such as smtps://user:password@host:465. "
        "Percent-encode / ? # @ [ ] % in the user and the password."
    ) from None
# The longest wait in RFC 5321, 4.5.3.2. A client that gives up sooner sends a slow server a second copy.
EMAIL_TIMEOUT = 600

# smtps is TLS from the start, but django-environ takes it for STARTTLS, and venues have relied on that.
EMAIL_STARTTLS_PORT = None  # where to go if the server turns out not to start with TLS
if _scheme in ("smtps", "smtp+ssl") and _port is None:
    EMAIL_PORT = 465
if _scheme == "smtps" and _port not in (25, 587):
    EMAIL_USE_SSL, EMAIL_USE_TLS = True, False
    if _port != 465:
        EMAIL_BACKEND = "core.smtp.EitherTLSBackend"
        EMAIL_STARTTLS_PORT = _port or 25
