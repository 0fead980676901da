"""How much waits for a user behind each link in the header. Every page asks, so each is one short query."""

from accounts import confirmations
from accounts.actors import Actor
from accounts.models import AccountRequest
from core import clock
from core.paging import count_up_to
from market import selectors as market
from market.models import ErrorPosition
from mtp import selectors as mtp
from mtp.models import Status

# The header shows a larger count as "99+".
MAX_SHOWN = 99


def requests_to_sign(actor: Actor) -> int:
    return count_up_to(mtp.awaiting_signature_of(actor), MAX_SHOWN) if actor.is_principal else 0


def requests_to_decide(actor: Actor) -> int:
    if not actor.is_operations:
        return 0
    return count_up_to(mtp.search_requests(actor, clock.now(), status=Status.PENDING), MAX_SHOWN)


def account_requests(actor: Actor) -> int:
    pending = AccountRequest.objects.filter(status=AccountRequest.Status.PENDING)
    return count_up_to(pending, MAX_SHOWN) if actor.is_operations else 0


def users_to_confirm(actor: Actor) -> int:
    return count_up_to(confirmations.awaiting(actor), MAX_SHOWN) if actor.is_operations else 0


def kill_switches(actor: Actor) -> int:
    return count_up_to(market.kill_switches(actor), MAX_SHOWN)


def error_positions(actor: Actor) -> int:
    unsettled = ErrorPosition.objects.filter(status=ErrorPosition.Status.OPEN)
    return count_up_to(unsettled, MAX_SHOWN) if actor.is_operations else 0
