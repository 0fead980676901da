"""ETags, and 304 for a reader who already has the answer.

A tag is a digest of the answer itself, and not a version of the data. A version would miss an answer that
changes with the day, and would tell a firm each time that another firm changed something. So a 304 saves
the transfer and the reader's work, but not the queries.
"""

import hashlib
from typing import Any

from django.http import HttpResponseNotModified
from django.utils.cache import patch_vary_headers
from django.utils.http import parse_etags
from rest_framework.request import Request

from core.api.views import ApiView


class ConditionalView(ApiView):
    """Tags each 200 to a GET or HEAD. A refusal has no tag, and is never turned into a 304."""

    has_etag = True

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(request, response, *args, **kwargs)
        if request.method not in ("GET", "HEAD") or response.status_code != 200:
            return response
        response["ETag"] = f'"{hashlib.sha256(response.render().content).hexdigest()[:32]}"'
        # Only the reader may keep it, and must ask before each use.
        response["Cache-Control"] = "private, no-cache"
        patch_vary_headers(response, ["Authorization"])
        known = request.META.get("HTTP_IF_NONE_MATCH")
        if not (known and _names(known, response["ETag"])):
            return response
        return HttpResponseNotModified(headers=response.headers)


def _names(header: str, etag: str) -> bool:
    """Whether If-None-Match names the tag. A proxy that compresses an answer makes its tag weak, with W/."""
    return any(each.removeprefix("W/") in ("*", etag) for each in parse_etags(header))
