"""Stores a request's summary: one for staff, and one for each firm that signs, as far as it may know.

They are written at filing and at approval. So a list need not read a request's accounts, and a later change
of the groups or of this code rewrites no record.
"""

from collections import defaultdict

from mtp.changes import accounts_in
from mtp.effects import Effects
from mtp.models import Request, Signature, TouchedAccount
from mtp.schedule.batched_queries import accounts_by_symbol, batches


def ensure(request: Request) -> None:
    """Completes a request that has just been made, once its signatures and touched accounts are stored."""
    if request.summary:
        return
    write(request)
    for group in request.change_as_filed.dropped_from(request.before):
        for symbols in batches(group.accounts):
            touched = TouchedAccount.objects.filter(request=request, account__symbol__in=symbols)
            touched.update(shrinking_group=group.id)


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
