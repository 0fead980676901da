"""How much one request, user or network address may ask of the portal."""

import limits

from chxportal.settings.environment import DEMO, env

DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
# Well over the largest file that a form takes, so that the form itself can say what is wrong.
MOST_UPLOAD_BYTES = 32_000_000  # a released setting, so it keeps its name
RATE_LIMITS = {
    kind: env.str(f"CHX_RATE_{kind.upper()}", "" if DEMO else default)
    for kind, default in (("address", "3000/10 seconds"), ("user", "1000/10 seconds"), ("pdf", "60/minute"))
}
for limit in filter(None, RATE_LIMITS.values()):
    limits.parse(limit)

# How many of each one user may have under way at once, over all web processes. 0 is no cap.
QUOTAS = {
    kind: env.int(f"CHX_MAX_{kind.upper()}", default)
    for kind, default in (("exports", 2), ("streams", 10), ("pdfs", 2), ("uploads", 2))
}
for kind, cap in QUOTAS.items():
    if cap < 0:
        raise ValueError(f"CHX_MAX_{kind.upper()} must be 1 or more, or 0 for no cap.")
# Whether that work rests between steps while the process is taking orders.
PACING = env.bool("CHX_PACING", True)
