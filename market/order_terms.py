"""How an order's terms may be written, on the ticket and by REST alike."""

import engine

SUBLEVEL = f"^{engine.limits.SUBLEVEL_PATTERN}$"
TIME_FORMATS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f"]
