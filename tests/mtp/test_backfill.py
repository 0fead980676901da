"""What migration 0005 stores for earlier requests.

The migration imports today's code. The values are written out, so that no change there alters an upgrade.
"""

from importlib import import_module

from django.db.migrations.loader import MigrationLoader

from mtp.models import Placement, Request, Revision, Signature, TouchedAccount
from tests.mtp.filing import FRIDAY, MONDAY, TUESDAY, approve, disable, enable, group

N, B = "N (cancel incoming)", "B (cancel both)"


def upgrade():
    """Strips the rows to what was stored before the migration, and runs it on the models of its time."""
    backfill = import_module("mtp.migrations.0005_backfill_provenance")
    apps = MigrationLoader(None).project_state(("mtp", "0004_provenance")).apps
    backfill.forget_replay(apps, None)
    Request.objects.update(summary="")
    Request.objects.filter(kind="disable").update(before_as_approved=None)
    Signature.objects.update(summary="", wording_version=None)
    TouchedAccount.objects.update(shrinking_group=None)
    for operation in backfill.Migration.operations:
        operation.code(apps, None)


def rows(model, *fields):
    found = model.objects.order_by("pk").values_list("request", "day", *fields)
    return [(request, str(day), *rest) for request, day, *rest in found]


def test_earlier_requests_get_these_records(cast, set_time):
    made = approve(cast, enable(cast.alpha, "AAAA BBBB", "CCCC DDDD"))
    one, two = made.group_ids
    set_time(f"{FRIDAY}T10:00")
    changed = approve(cast, enable(cast.alpha, group("AAAA CCCC", "B", id=one)))
    left = disable(cast.delta, "DDDD", start=TUESDAY)
    set_time(f"{MONDAY}T10:00")
    restated = approve(cast, enable(cast.alpha, group("AAAA CCCC", "B", id=one), "BBBB"))
    three = restated.group_ids[1]
    enable(cast.omega, "WXYZ AAAA")

    upgrade()

    assert rows(Revision, "group", "effect", "size") == [
        (made.pk, FRIDAY, one, "set", 2),
        (made.pk, FRIDAY, two, "set", 2),
        (changed.pk, MONDAY, one, "set", 2),
        (changed.pk, MONDAY, two, "reduced", 1),
        (restated.pk, TUESDAY, one, "restated", 2),
        (restated.pk, TUESDAY, three, "set", 1),
        (left.pk, TUESDAY, two, "ended", 0),
    ]
    assert rows(Placement, "account__symbol", "group") == [
        (made.pk, FRIDAY, "AAAA", one),
        (made.pk, FRIDAY, "BBBB", one),
        (made.pk, FRIDAY, "CCCC", two),
        (made.pk, FRIDAY, "DDDD", two),
        (changed.pk, MONDAY, "BBBB", None),
        (changed.pk, MONDAY, "CCCC", one),
        (restated.pk, TUESDAY, "BBBB", three),
        (left.pk, TUESDAY, "DDDD", None),
    ]
    assert list(Request.objects.order_by("pk").values_list("summary", flat=True)) == [
        f"Enable MTP for AAAA and BBBB in a new group with default action {N}; "
        f"enable MTP for CCCC and DDDD in a new group with default action {N}.",
        f"Change group {one} so that BBBB leaves and loses MTP, CCCC moves in from group {two}, "
        f"going from default action {N} to {B}, the default action goes from {N} to {B}, and AAAA stays.",
        f"Disable MTP for DDDD, which leaves group {two}; group {two} ends.",
        f"Keep group {one} as it is; enable MTP for BBBB in a new group with default action {N}.",
        f"Enable MTP for AAAA and WXYZ in a new group with default action {N}, moving AAAA from group {one}.",
    ]
    # Neither Delta nor Omega is in the first group, so neither is told what it held.
    assert changed.signatures.get(firm=cast.delta.firm).summary == (
        f"Change group {one} so that CCCC moves in from group {two}, going from default action {N} to {B}, "
        f"and it holds AAAA and CCCC with default action {B}."
    )
    assert Signature.objects.get(firm=cast.omega.firm).summary == (
        f"Enable MTP for AAAA and WXYZ in a new group with default action {N}."
    )
    versions = {(each.signed_at is not None, each.wording_version) for each in Signature.objects.all()}
    assert versions == {(True, 1), (False, None)}
    shrinking = TouchedAccount.objects.exclude(shrinking_group=None)
    assert set(shrinking.values_list("request", "account__symbol", "shrinking_group")) == {
        (changed.pk, "AAAA", one),
        (changed.pk, "BBBB", one),
    }
