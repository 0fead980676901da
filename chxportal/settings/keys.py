"""The venue's secret keys."""

from chxportal.settings.environment import DATA, env

SECRET_KEY = env.str("SECRET_KEY", "") or DATA.secret_key()
HAS_SECRET_KEY = bool(SECRET_KEY)
