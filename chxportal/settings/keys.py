"""The venue's secret keys. docs/keys.md says what each protects."""

import os
import re

from chxportal.settings.environment import DATA

MIN_ENCRYPTION_KEY_LENGTH = 32

# Keys are taken as written: django-environ would read one that starts with $ as another variable's name.
SECRET_KEY = os.environ.get("SECRET_KEY", "") or DATA.secret_key()
HAS_SECRET_KEY = bool(SECRET_KEY)

ENCRYPTION_KEY = os.environ.get("CHX_ENCRYPTION_KEY", "")
if 0 < len(ENCRYPTION_KEY) < MIN_ENCRYPTION_KEY_LENGTH:
    raise ValueError(f"CHX_ENCRYPTION_KEY must be {MIN_ENCRYPTION_KEY_LENGTH} or more random characters.")
_old_keys = os.environ.get("CHX_OLD_KEYS", "")
# The whole value counts as a key too, since an earlier SECRET_KEY may hold a comma or a space. So does the
# data folder's, which a venue used until it set SECRET_KEY.
OLD_ENCRYPTION_KEYS = [key for key in (*re.split(r"[\s,]+", _old_keys), _old_keys, DATA.secret_key()) if key]

MFA_ADAPTER = "accounts.mfa_adapter.MFAAdapter"
SESSION_ENGINE = "core.sessions"
