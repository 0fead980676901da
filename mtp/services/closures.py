"""What closing an account does to its requests and its group. Even this changes no group intraday."""

from accounts.actors import SYSTEM, Actor
from accounts.models import TradingAccount
from mtp import changes, dates, notices, proposals
from mtp.changes import Change
from mtp.models import Kind, Membership, Origin, Request, Signature, Status, TouchedAccount
from mtp.schedule import memberships, version_lock
from mtp.schedule.forecast import Forecast
from mtp.services import steps


def follow_closure(actor: Actor, account: TradingAccount) -> None:
    """Withdraws the enable requests that rest on a closed account, and schedules it to leave its group."""
    with version_lock.locked() as now:
        change = Change.disabling([account.symbol])
        day = dates.effective_day(received=now, approved=now, start_date=None)
        version = version_lock.raise_version()
        superseded = proposals.superseded(change, day)
        for request in superseded:
            steps.mark_withdrawn(
                SYSTEM, request, now, by=None, reason="An account that it relied on was closed."
            )
        memberships.rebuild(superseded, now)
        # Made even if the firm's own request takes the account out by then, since that could be withdrawn.
        if not Membership.objects.filter(account=account, until_day__gte=day).exists():
            return
        assert actor.user is not None
        before = change.touched_in(Forecast(now, change.accounts).groups(on=day - dates.ONE_DAY))
        request = Request(
            kind=Kind.DISABLE,
            origin=Origin.CLOSURE,
            firm=account.permit.firm,
            permit=account.permit,
            accounts=[account.symbol],
            before_as_signed=changes.to_json(before),
            filed_at=now,
            filed_by=actor.user,
            state=Status.APPROVED,
            received_at=now,
            decided_at=now,
            decided_by=actor.user,
        )
        steps.set_date(request, day, version)
        request.save()
        TouchedAccount.objects.create(request=request, account=account, listed=True)
        Signature.objects.create(request=request, firm=request.firm)
        steps.record(actor, "approved", request, None, why=f"Account {account} was closed.")
        memberships.rebuild([request], now)
        steps.record_groups(actor, request)
        notices.leaving(request, now)
