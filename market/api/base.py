"""The base of every route that sends the engine a command."""

from rest_framework.response import Response

from accounts.api import ActorView
from market.services import orders


class EngineView(ActorView):
    """A route whose 400 carries the engine's word for a rejection."""

    def handle_exception(self, error: Exception) -> Response:
        response = super().handle_exception(error)
        if isinstance(error, orders.Rejected):
            response.data["reason"] = error.reason
        return response
