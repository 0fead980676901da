"""Where e-mail is sent, and from whom."""

from urllib.parse import urlsplit

from chxportal.settings.environment import PUBLIC_URL, env

DEFAULT_FROM_EMAIL = env.str("CHX_MAIL_FROM", f"CHX Portal <portal@{urlsplit(PUBLIC_URL).hostname}>")
vars().update(env.email_url("EMAIL_URL", default="smtp://localhost:25"))
EMAIL_TIMEOUT = 10
