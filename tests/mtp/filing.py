"""Short ways to file requests and read the groups."""

from datetime import date

from accounts.models import Notice
from core import clock
from core.models import AuditRow
from mtp import services, staging

SIGNED = {"signer_name": "Firm Principal", "signer_title": "Compliance Officer", "acknowledged": True}
WEDNESDAY, FRIDAY, MONDAY, TUESDAY = "2013-11-27", "2013-11-29", "2013-12-02", "2013-12-03"


def group(accounts, action="N", id=None):
    return {"accounts": accounts.split(), "default_action": action} | ({"id": id} if id else {})


def enable(person, *groups, start=None, **more):
    listed = [group(each) if isinstance(each, str) else each for each in groups]
    start_date = start and date.fromisoformat(start)
    return services.file_enable(person.actor, groups=listed, start_date=start_date, **SIGNED | more)


def disable(person, accounts, start=None, **more):
    start_date = start and date.fromisoformat(start)
    return services.file_disable(
        person.actor, accounts=accounts.split(), start_date=start_date, **SIGNED | more
    )


def sign(person, request):
    return services.sign(person.actor, request.pk, **SIGNED)


def approve(cast, request):
    """Gathers the signatures that it lacks first."""
    for person in (cast.alpha, cast.delta, cast.omega):
        if request.signatures.filter(firm=person.firm, signed_at=None).exists():
            sign(person, request)
    return services.approve(cast.ops.actor, request.pk)


def groups_on(day):
    """Such as ["AAAA BBBB N"]."""
    groups = staging.groups_for(date.fromisoformat(day)).groups
    return sorted(" ".join([*each["accounts"], each["action"]]) for each in groups)


def status(request):
    request.refresh_from_db()
    return request.status_at(clock.now())


def effective(request):
    request.refresh_from_db()
    return request.effective_date and request.effective_date.isoformat()


def told(person):
    return list(Notice.objects.filter(firm=person.firm).order_by("pk").values_list("subject", flat=True))


def steps(request):
    rows = AuditRow.objects.filter(subject=str(request), action__startswith="request.").order_by("pk")
    return [row.action.removeprefix("request.") for row in rows]
