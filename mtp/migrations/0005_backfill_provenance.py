"""Gives stored requests their summaries and wording versions, and replays them into revisions and placements.

It borrows today's functions on plain values, and takes its rows only from the historical models. What it stores
must not depend on when a venue upgrades, so tests/mtp/test_backfill.py pins its results. If a change to those
functions fails that test, copy their earlier text into this file.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db import migrations

from mtp.changes import Change, GroupState, Replay, from_json, to_json
from mtp.effects import Effects
from mtp.schedule.batched_queries import batches
from mtp.schedule.provenance import placements, revisions


def change_of(request: Any, ids: Sequence[int] = ()) -> Change:
    if request.kind == "disable":
        return Change.disabling(request.accounts)
    groups = from_json(request.groups)
    if ids:
        groups = [GroupState(pk, g.default_action, g.accounts) for pk, g in zip(ids, groups, strict=True)]
    return Change.enabling(groups)


def replay_requests(apps: Any, schema_editor: Any) -> None:
    Request, Revision, Placement = (
        apps.get_model("mtp", name) for name in ("Request", "Revision", "Placement")
    )
    account_ids = dict(apps.get_model("accounts", "TradingAccount").objects.values_list("symbol", "pk"))
    replay = Replay()
    # Within a day, enable requests come before disable requests.
    in_order = Request.objects.exclude(effective_date=None).order_by("effective_date", "-kind", "pk")
    for pk in list(in_order.values_list("pk", flat=True)):
        request = Request.objects.get(pk=pk)
        change, dated = (
            change_of(request, request.group_ids),
            {"request": request, "day": request.effective_date},
        )
        before = replay.apply(change)
        Revision.objects.bulk_create(
            Revision(group_id=group_id, effect=effect, size=size, **dated)
            for group_id, effect, size in revisions(change, before)
        )
        Placement.objects.bulk_create(
            Placement(account_id=account_ids[symbol], group_id=group_id, **dated)
            for symbol, group_id in placements(change, before).items()
        )
        if request.kind == "disable" and set(before) != set(from_json(request.before_as_signed)):
            Request.objects.filter(pk=pk).update(before_as_approved=to_json(before))


def summarize_requests(apps: Any, schema_editor: Any) -> None:
    Request, Signature, Touched = (
        apps.get_model("mtp", name) for name in ("Request", "Signature", "TouchedAccount")
    )
    owned = defaultdict(set)
    for symbol, firm_id in apps.get_model("accounts", "TradingAccount").objects.values_list(
        "symbol", "permit__firm"
    ):
        owned[firm_id].add(symbol)
    for pk in list(Request.objects.values_list("pk", flat=True)):
        request = Request.objects.get(pk=pk)
        approved = request.before_as_approved
        change, before = (
            change_of(request),
            from_json(request.before_as_signed if approved is None else approved),
        )
        Request.objects.filter(pk=pk).update(summary=Effects(change, before).summary)
        for signature in Signature.objects.filter(request=pk):
            signature.summary = Effects.for_firm(change, before, owned[signature.firm_id]).summary
            signature.wording_version = 1 if signature.wording else None
            signature.save(update_fields=["summary", "wording_version"])
        for group in change.dropped_from(before):
            for symbols in batches(group.accounts):
                Touched.objects.filter(request=pk, account__symbol__in=symbols).update(
                    shrinking_group=group.id
                )


def forget_replay(apps: Any, schema_editor: Any) -> None:
    for name in ("Revision", "Placement"):
        apps.get_model("mtp", name).objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("mtp", "0004_provenance")]

    operations = [
        migrations.RunPython(replay_requests, forget_replay),
        migrations.RunPython(summarize_requests, migrations.RunPython.noop),
    ]
