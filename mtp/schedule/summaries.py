"""Stores a request's summary: one for staff, and one for each firm that signs, as far as it may know.

They are written at filing and at approval. So a list need not read a request's accounts, and a later change
of the groups or of this code rewrites no record.
"""

from collections import defaultdict

from mtp.changes import accounts_in
from mtp.effects import Effects
from mtp.models import Request, Signature, TouchedAccount
from mtp.schedule.batched_queries import accounts_by_symbol


def ensure(request: Request) -> None:
    """Completes a request that has just been made, once its signatures and touched accounts are stored."""
    if request.summary:
        return
    write(request)
    change = request.change_as_filed
    group_of = {
        symbol: group.id for group in change.dropped_from(request.before) for symbol in group.accounts
    }
    marked = [
        TouchedAccount(
            request=request,
            account_id=account.id,
            listed=symbol in change.accounts,
            shrinking_group_id=group_of[symbol],
        )
        for symbol, account in accounts_by_symbol(group_of).items()
    ]
    # An upsert, because an update for each of thousands of groups would hold the lock for seconds.
    TouchedAccount.objects.bulk_create(
        marked, update_conflicts=True, unique_fields=["account", "request"], update_fields=["shrinking_group"]
    )


def write(request: Request) -> None:
    change = request.change_as_filed
    before = request.before
    owned = defaultdict(set)
    for symbol, account in accounts_by_symbol(change.accounts | accounts_in(before)).items():
        owned[account.firm_id].add(symbol)
    signatures = list(Signature.objects.filter(request=request).only("firm"))
    for signature in signatures:
        signature.summary = Effects.for_firm(change, before, owned[signature.firm_id]).summary
    Signature.objects.bulk_update(signatures, ["summary"], batch_size=100)
    request.summary = Effects(change, before).summary
    Request.objects.filter(pk=request.pk).update(summary=request.summary)
