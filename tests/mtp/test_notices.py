"""The notices that firms and staff get about a request."""

from datetime import date

from core import services as core_services
from core.models import Mail
from mtp import services, staging
from tests.mtp.filing import approve, disable, enable


def mailed(name):
    subjects = Mail.objects.filter(to=f"{name}@example.com").order_by("pk").values_list("subject", flat=True)
    return [subject.split(" ", 2)[2] for subject in subjects]


def test_principals_hear_of_each_step_once(cast, set_time):
    filed = approve(cast, enable(cast.alpha, "AAAA DDDD"))
    core_services.declare_closure(cast.ops.actor, day=date(2013, 11, 29), reason="Storm")
    set_time("2013-12-02T06:00")
    for _ in range(2):
        staging.record_live(day=date(2013, 12, 2), version=staging.current_version())
    disable(cast.alpha, "AAAA")
    closed = "will be closed on Friday 29 November 2013"
    steps = [
        "was received",
        "was approved",
        f"{closed}: request {filed.reference} has a new effective date",
        "is live",
    ]
    assert mailed("delta") == [
        "needs your signature",
        *steps,
        f"taking AAAA out of group {filed.group_ids[0]}",
    ]
    assert mailed("alpha") == [*steps, "was received"]
    assert (mailed("alpha-trader"), mailed("omega")) == ([], [closed])


def test_operations_is_warned_once_while_it_is_still_at_work(cast, standing, set_time):
    standing("AAAA BBBB")
    disable(cast.alpha, "AAAA")
    services.approve(cast.ops.actor, disable(cast.alpha, "BBBB").pk)
    counts = []
    # Thursday is Thanksgiving, so Wednesday afternoon is the last chance before Friday's cut-off.
    for moment in ("2013-11-27T12:59", "2013-11-27T13:00", "2013-11-29T05:00"):
        set_time(moment)
        services.warn_of_deadlines()
        counts.append(len(mailed("ops")))
    assert counts == [0, 1, 1]
