"""Caps on how much heavy work one user may have under way: exports, live streams, PDFs and uploads.

`slots` counts the work, `pacing` makes it leave room for orders, and `middleware` ties both to a request.
`admission` queues a flood of requests before any of that can apply, and `repeats` refuses one cheaply.
"""

from core.quotas.middleware import current_pacer, paced, take

__all__ = ["current_pacer", "paced", "take"]
