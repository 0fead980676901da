"""What firms are told. A message names no firm or account that its reader may not know of."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from accounts.notices import tell, tell_operations
from core.wording import long_moment
from mtp.models import Request
from mtp.schedule import summaries
from mtp.schedule.batched_queries import accounts_by_symbol
from mtp.schedule.forecast import Forecast
from mtp.validation import some_of


def party_ids(request: Request) -> list[int]:
    return list(request.signatures.values_list("firm", flat=True))


def _tell_parties(request: Request, news: str, body: str, firm_ids: Iterable[int] | None = None) -> None:
    """Tells each firm that signs it, or only those given, with the summary that the firm may read."""
    summaries.ensure(request)
    signatures = (
        request.signatures.all() if firm_ids is None else request.signatures.filter(firm__in=firm_ids)
    )
    readers = defaultdict(list)
    for firm_id, summary in signatures.values_list("firm", "summary"):
        readers[summary].append(firm_id)
    for summary, alike in readers.items():
        tell(
            alike,
            subject=f"Request {request.reference} {news}",
            body=f"The request: {summary}\n\n{body}",
            path=request.get_absolute_url(),
        )


def _start(request: Request) -> str:
    assert request.takes_effect_at is not None
    return long_moment(request.takes_effect_at)


def signature_needed(request: Request, firm_ids: Iterable[int]) -> None:
    body = (
        f"{request.firm} asks for a change that concerns your accounts. "
        "An authorized principal must sign or decline it."
    )
    _tell_parties(request, "needs your signature", body, firm_ids)


def received(request: Request) -> None:
    if request.is_disable:
        body = f"It takes effect on {_start(request)}, unless it is rejected or withdrawn first."
    else:
        body = "It has every signature, and is now with Trading Operations."
    _tell_parties(request, "was received", body)


def approved(request: Request) -> None:
    how = "" if request.decided_by_id or not request.is_disable else "It was not rejected by the cut-off. "
    _tell_parties(request, "was approved", f"{how}It takes effect on {_start(request)}.")


def live(request: Request) -> None:
    _tell_parties(request, "is live", f"It took effect in the matching engine on {_start(request)}.")


def near_deadline(request: Request) -> None:
    assert request.cut_off is not None
    tell_operations(
        subject=f"Disable request {request.reference} is near its deadline",
        body=f"The request: {request.summary}\n\n{request.firm} filed it. "
        f"Unless it is rejected by {long_moment(request.cut_off)}, it counts as approved.",
        path=request.get_absolute_url(),
    )


def rejected(request: Request) -> None:
    _tell_parties(request, "was rejected", f"Trading Operations gave this reason: {request.reason}")


def withdrawn(request: Request) -> None:
    _tell_parties(request, "was withdrawn", f"{request.reason} It will not take effect.")


def left_behind(request: Request, now: datetime) -> list[tuple[int, str, set[int]]]:
    """Each shared group that a disable request leaves: its id, the leavers in words, and the other firms."""
    rows = Forecast(now, request.accounts).memberships
    listed = set(request.accounts)
    leavers = defaultdict(set)
    for row in rows:
        if row.value in listed:
            leavers[row.group_id].add(row.value)
    sharing = [row for row in rows if row.group_id in leavers]
    accounts = accounts_by_symbol({row.value for row in sharing})
    others = defaultdict(set)
    for row in sharing:
        if accounts[row.value].firm_id != request.firm_id:
            others[row.group_id].add(accounts[row.value].firm_id)
    return [(group_id, some_of(leavers[group_id]), firm_ids) for group_id, firm_ids in others.items()]


def leaving(request: Request, now: datetime) -> None:
    """Tells the firms that share a group with a disable request's accounts how that request now stands."""
    for group_id, symbols, firm_ids in left_behind(request, now):
        if request.effective_date:
            subject = f"{request.firm} is taking {symbols} out of group {group_id}"
            body = f"From {_start(request)}, MTP no longer applies between your accounts and {symbols}."
        else:
            subject = f"The request to take {symbols} out of group {group_id} will not take effect"
            body = f"{request.firm}'s request was {request.state}."
        tell(firm_ids, subject=subject, body=body, path=f"/groups/{group_id}/")
