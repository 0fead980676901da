"""How much one request, user or network address may ask of the portal."""

import limits

from chxportal.settings.environment import DEMO, env

DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
# Well over the largest file that a form takes, so that the form itself can say what is wrong.
MOST_UPLOAD_BYTES = 32_000_000
RATE_LIMITS = {
    kind: env.str(f"CHX_RATE_{kind.upper()}", "" if DEMO else default)
    for kind, default in (("address", "3000/10 seconds"), ("user", "1000/10 seconds"), ("pdf", "60/minute"))
}
for limit in filter(None, RATE_LIMITS.values()):
    limits.parse(limit)
