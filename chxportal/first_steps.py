"""What a new venue has yet to do before a firm can trade and file. Each step is read from the data."""

from typing import NamedTuple

from accounts import confirmations
from accounts.models import Appointment, Firm, FirmRole, TradingAccount
from market.models import Security


class Step(NamedTuple):
    title: str
    advice: str
    view_name: str
    is_done: bool
    # A venue can open without it.
    is_optional: bool = False


def _second_operator() -> Step:
    serving = confirmations.active_operators()
    counted = confirmations.counted_operators().filter(pk__in=serving).count()
    awaits_confirmation = serving.count() > counted
    how = (
        "Yours has joined, and counts once whoever runs the server has run “chxportal confirm_user” for them."
        if awaits_confirmation
        else "Invite one, or have whoever runs the server run “chxportal create_operator”."
    )
    return Step(
        "Add a second operator",
        f"Nobody may approve a paper form that they entered, or confirm a user whom they set up. {how}",
        "accounts:staff",
        counted > 1,
        is_optional=True,
    )


def checklist() -> list[Step]:
    has_firm = Firm.objects.exists()
    return [
        Step(
            "Add the securities that trade here",
            "Add them one at a time, or load a spreadsheet.",
            "market:securities",
            Security.objects.exists(),
        ),
        _second_operator(),
        Step(
            "Onboard the first firm",
            "A firm can trade once it has a permit and a trading account.",
            "accounts:firms" if has_firm else "accounts:onboard",
            TradingAccount.objects.exists(),
        ),
        Step(
            "See that its principal has joined",
            "They accept the invitation that the portal e-mails. Then they can sign for the firm, and invite "
            "their colleagues.",
            "accounts:invitations",
            Appointment.objects.filter(role=FirmRole.PRINCIPAL).exists(),
        ),
    ]
