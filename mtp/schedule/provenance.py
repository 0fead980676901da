"""Records which request does what to each group and account, beside the dated rows that hold the result.

As with those rows, the days to come are written afresh from the forecast, in order of effect, and days that
have begun are never touched. So of two rows about one group or account, the later has the higher id.
"""

from collections.abc import Iterator

from mtp import changes
from mtp.changes import Change, Groups, Replay
from mtp.models import Placement, Request, Revision
from mtp.schedule import summaries
from mtp.schedule.batched_queries import accounts_by_symbol, batches
from mtp.schedule.forecast import Forecast


def rewrite(forecast: Forecast, changed: list[Request]) -> None:
    """Rewrites the rows of the forecast's requests. `changed` were just scheduled, moved or taken back."""
    for ids in batches({request.pk for request in (*forecast.scheduled, *changed)}):
        for model in (Revision, Placement):
            model.objects.filter(request__in=ids, day__gt=forecast.frozen_day).delete()
    replay = Replay(forecast.frozen)
    for request in forecast.scheduled:
        change, day = request.change, request.effective_date
        assert day is not None
        before = replay.apply(change)
        Revision.objects.bulk_create(
            Revision(group_id=group_id, request=request, day=day, effect=effect, size=size)
            for group_id, effect, size in revisions(change, before)
        )
        placed = placements(change, before)
        accounts = accounts_by_symbol(placed)
        Placement.objects.bulk_create(
            Placement(account_id=accounts[symbol].id, request=request, day=day, group_id=group_id)
            for symbol, group_id in placed.items()
        )
        if request.is_disable:
            _keep_true(request, before)
    for request in changed:
        if request.is_disable and request.effective_date is None:
            _keep_true(request, changes.from_json(request.before_as_signed))


def revisions(change: Change, before: Groups) -> Iterator[tuple[int, str, int]]:
    """Each group that the change touches: its id, what is done to it, and how many accounts it then has."""
    listed, stood = change.group_ids, set(before)
    after = {group.id: group for group in change.applied_to(before)}
    for group_id in sorted(filter(None, {*after, *(group.id for group in before)})):
        if group_id not in after:
            yield group_id, Revision.Effect.ENDED, 0
            continue
        group = after[group_id]
        if group_id not in listed:
            yield group_id, Revision.Effect.REDUCED, len(group.accounts)
        else:
            effect = Revision.Effect.RESTATED if group in stood else Revision.Effect.SET
            yield group_id, effect, len(group.accounts)


def placements(change: Change, before: Groups) -> dict[str, int | None]:
    """The accounts that join, leave or move, each with the id of the group that it is then in."""
    was = {symbol: group.id for group in before for symbol in group.accounts}
    now = {symbol: group.id for group in change.applied_to(before) for symbol in group.accounts}
    return {symbol: now.get(symbol) for symbol in sorted({*was, *now}) if was.get(symbol) != now.get(symbol)}


def _keep_true(disable: Request, before: Groups) -> None:
    """Restates a disable request whose groups others have changed: it may now end one, or no longer do so."""
    if set(before) == set(disable.before):
        return
    is_as_signed = set(before) == set(changes.from_json(disable.before_as_signed))
    disable.before_as_approved = None if is_as_signed else changes.to_json(before)
    disable.save(update_fields=["before_as_approved"])
    summaries.write(disable)
