"""What every REST route shares: parsing, validation, paging and the shape of errors.

The views' base class is `core.api.views.ApiView`. It is not imported here, because REST framework loads this
package while it is still defining its own views.
"""

from core.api.bodies import JSONParser
from core.api.errors import DetailSerializer, handle_exception, refusals
from core.api.pagination import Pagination
from core.api.validation import StrictSerializer, shared, validated

__all__ = [
    "DetailSerializer",
    "JSONParser",
    "Pagination",
    "StrictSerializer",
    "handle_exception",
    "refusals",
    "shared",
    "validated",
]
