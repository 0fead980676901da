"""Filing and signing: all that happens up to receipt."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from accounts.actors import SYSTEM, Actor
from accounts.models import Firm
from core.errors import Conflict
from mtp import changes, notices, proposals, selectors, validation
from mtp.effects import Effects
from mtp.exhibits import WORDING, WORDING_VERSION
from mtp.models import FilingKey, Kind, Origin, Request, Scan, Signature, Status, TouchedAccount
from mtp.proposals import Answers, Proposal
from mtp.schedule import memberships, version_lock
from mtp.schedule.batched_queries import accounts_by_symbol
from mtp.schedule.forecast import Forecast
from mtp.services import steps
from mtp.validation import Problems, Signer


class AlreadyFiled(Conflict):
    """A form was signed that another tab, or a colleague, had filed in the meantime."""


def file_enable(
    actor: Actor,
    *,
    groups: Sequence[Mapping[str, Any]],
    signer_name: str,
    signer_title: str,
    acknowledged: bool,
    start_date: date | None = None,
    permit: str | None = None,
    key: str = "",
    seen: str | None = None,
) -> Request:
    """Files an enable request, signed for the actor's firm.

    Each group has `accounts`, `default_action` and, to change an existing one, its `id`.

    The same `key` again gives the same request. `seen` is the fingerprint of the proposal that the
    signer was shown; if that is no longer true, or the firm has filed the same since, nothing is filed.
    """
    firm, problems = actor.require_principal(), Problems()
    signer = validation.signer(problems, signer_name, signer_title, acknowledged)
    validation.key(problems, key)
    answers = proposals.read_answers(
        problems, firm, Kind.ENABLE, groups=groups, start_date=start_date, permit=permit
    )
    return _file(actor, answers, signer, key, seen)


def file_disable(
    actor: Actor,
    *,
    accounts: Sequence[str],
    signer_name: str,
    signer_title: str,
    acknowledged: bool,
    start_date: date | None = None,
    permit: str | None = None,
    key: str = "",
    seen: str | None = None,
) -> Request:
    """Files and signs a disable request, which is scheduled at once.

    `key` and `seen` are as for `file_enable`.
    """
    firm, problems = actor.require_principal(), Problems()
    signer = validation.signer(problems, signer_name, signer_title, acknowledged)
    validation.key(problems, key)
    answers = proposals.read_answers(
        problems, firm, Kind.DISABLE, accounts=accounts, start_date=start_date, permit=permit
    )
    return _file(actor, answers, signer, key, seen)


def file_on_paper(
    actor: Actor,
    firm: Firm,
    kind: Kind,
    *,
    signer_name: str,
    signer_title: str,
    received_at: datetime,
    scan: bytes,
    key: str = "",
    seen: str | None = None,
    start_date: date | None = None,
    permit: str | None = None,
    **listing: Any,
) -> Request:
    """Enters, for Trading Operations, a request that a firm signed on paper.

    `listing` is the `groups` or `accounts`. The operator who enters it cannot approve it.
    """
    actor.require_operations()
    problems = Problems()
    signer = validation.paper_signer(problems, signer_name, signer_title, received_at, scan)
    validation.key(problems, key)
    answers = proposals.read_answers(problems, firm, kind, start_date=start_date, permit=permit, **listing)
    return _file(actor, answers, signer, key, seen)


def _file(actor: Actor, answers: Answers, signer: Signer, key: str, seen: str | None) -> Request:
    digest = answers.digest(actor.user_id, signer.name, signer.title)
    with version_lock.locked() as now:
        if used := FilingKey.objects.filter(firm=answers.firm, key=key).first():
            if used.request.digest != digest:
                raise Conflict(f"This key already filed {used.request}, which says something else.")
            return used.request
        if seen is not None and (first := proposals.already_filed(answers, now)):
            raise AlreadyFiled(f"The firm has already filed this, as {first}. It was not filed again.")
        request = _identical_undecided(digest, now)
        if request is None:
            proposal = proposals.propose(answers, now)
            if seen is not None and seen != proposal.fingerprint:
                raise Conflict(
                    "The groups, the effective date or the statements changed while you were checking. "
                    "Nothing was filed. Check this page again, then sign."
                )
            if signer.paper:
                proposal = proposals.propose(answers, now, signer.paper.received_at)
            request = _create(actor, proposal, signer, digest, now)
        if key:
            FilingKey.objects.create(firm=answers.firm, key=key, request=request)
        return request


def _identical_undecided(digest: str, now: datetime) -> Request | None:
    """An undecided request that says the same, so that a retry with no key gets the first one back.

    A second copy could only be refused later.
    """
    request = Request.objects.filter(selectors.undecided(now), digest=digest).first()
    return request if request and proposals.still_stands(request, now) else None


def _create(actor: Actor, proposal: Proposal, signer: Signer, digest: str, now: datetime) -> Request:
    answers, change = proposal.answers, proposal.answers.change
    assert actor.user is not None
    request = Request.objects.create(
        kind=answers.kind,
        origin=Origin.PAPER if signer.paper else Origin.PORTAL,
        firm=answers.firm,
        permit=answers.permit,
        groups=changes.to_json(change.groups),
        accounts=sorted(change.accounts),
        start_date=answers.start_date,
        before_as_signed=changes.to_json(proposal.before),
        filed_at=now,
        filed_by=actor.user,
        digest=digest,
        state=Status.AWAITING_SIGNATURES,
    )
    TouchedAccount.objects.bulk_create(
        TouchedAccount(request=request, account_id=proposal.accounts[each].id, listed=each in change.accounts)
        for each in request.touched_accounts
    )
    own, *others = Signature.objects.bulk_create(
        Signature(request=request, firm_id=firm_id) for firm_id in proposal.signing_firm_ids
    )
    signed = _fill_in(own, actor, signer, now)
    if others:
        notices.signature_needed(request, [signature.firm_id for signature in others])
    else:
        request.state, request.received_at = Status.PENDING, own.signed_at
    if request.is_disable:
        # It is in the dated rows from receipt, so that it takes effect even if nothing else ever runs.
        steps.set_date(request, proposal.effective_date, version_lock.raise_version())
    form = {
        "kind": request.kind,
        "permit": answers.permit.number,
        "groups": request.groups,
        "accounts": request.accounts,
        "start_date": request.start_date,
    }
    steps.record(actor, "filed", request, None, form=form, signature=signed)
    if not others:
        notices.received(request)
    if request.is_disable:
        _schedule_disable(actor, request, proposal.makes_untrue, now)
    return request


def _schedule_disable(actor: Actor, disable: Request, superseded: list[Request], now: datetime) -> None:
    readers = set(notices.party_ids(disable))
    for request in superseded:
        # All of a request's firms read its reason, so it names only a request that they can all open.
        is_known = readers.issuperset(notices.party_ids(request))
        cause = f"Disable request {disable.reference}" if is_known else "A disable request"
        reason = f"{cause} took out an account that this request relied on."
        steps.mark_withdrawn(SYSTEM, request, now, by=None, reason=reason)
    memberships.rebuild([disable, *superseded], now)
    steps.record_groups(actor, disable)
    notices.leaving(disable, now)


def _fill_in(signature: Signature, actor: Actor, signer: Signer, now: datetime) -> dict[str, Any]:
    """Records a signature, and returns what the audit trail keeps of it."""
    signature.signed_at, signature.user = now, actor.user
    signature.firm_name = signature.firm.name
    signature.signer_name, signature.signer_title = signer.name, signer.title
    signed = {
        "firm": signature.firm_name,
        "firm_id": signature.firm_id,
        "signer_name": signer.name,
        "signer_title": signer.title,
    }
    if paper := signer.paper:
        signature.signed_at, signature.scan_digest = paper.received_at, hashlib.sha256(paper.scan).hexdigest()
        Scan.objects.create(signature=signature, extension=paper.extension, content=paper.scan)
        signed |= {"received_at": paper.received_at, "scan_sha256": signature.scan_digest}
    else:
        signature.wording, signature.wording_version = WORDING[signature.request.kind], WORDING_VERSION
        signed |= {"wording_sha256": proposals.digest(signature.wording), "wording_version": WORDING_VERSION}
    signature.save()
    if losing := _dropped(signature):
        # The form lists only the accounts that stay. Other firms are not shown this part of the row.
        signed["losing_mtp"] = losing
    return signed


def _dropped(signature: Signature) -> list[str]:
    """The accounts that lose MTP by being left out of a changed group, as far as the signer may know."""
    change = signature.request.change_as_filed
    shrinking = change.dropped_from(signature.request.before)
    accounts = accounts_by_symbol(changes.accounts_in(shrinking))
    own = {symbol for symbol, account in accounts.items() if account.firm_id == signature.firm_id}
    return Effects.for_firm(change, shrinking, own).losing


def sign(
    actor: Actor, request_id: int, *, signer_name: str, signer_title: str, acknowledged: bool
) -> Request:
    """Signs another firm's request. The last signature makes it received."""
    with version_lock.locked() as now:
        request = selectors.request_of(actor, request_id)
        firm, problems = actor.require_principal(), Problems()
        signer = validation.signer(problems, signer_name, signer_title, acknowledged)
        problems.raise_any()
        return _sign(actor, request, firm, signer, now)


def sign_on_paper(
    actor: Actor,
    request_id: int,
    *,
    firm: Firm,
    signer_name: str,
    signer_title: str,
    received_at: datetime,
    scan: bytes,
) -> Request:
    """Enters, for Trading Operations, a firm's paper signature of another firm's request."""
    with version_lock.locked() as now:
        request, problems = selectors.request_of(actor, request_id), Problems()
        actor.require_operations()
        signer = validation.paper_signer(problems, signer_name, signer_title, received_at, scan)
        if not request.signatures.filter(firm=firm).exists():
            problems.add("firm", f"{firm} is not asked to sign {request}.")
        problems.raise_any()
        return _sign(actor, request, firm, signer, now)


def _sign(actor: Actor, request: Request, firm: Firm, signer: Signer, now: datetime) -> Request:
    if request.state != Status.AWAITING_SIGNATURES:
        raise steps.wrong_status(request, now)
    signature = request.signatures.get(firm=firm)
    if signature.signed_at:
        raise Conflict(f"{firm} has already signed {request}.")
    if proposals.is_out_of_date(request, Forecast.around([request], now)):
        raise Conflict(steps.OUT_OF_DATE.format(request.reference))
    before = steps.audit_state(request)
    signed = _fill_in(signature, actor, signer, now)
    times = [each.signed_at for each in request.signatures.all()]
    if all(times):
        request.state, request.received_at = Status.PENDING, max(filter(None, times))
        notices.received(request)
    steps.record(actor, "signed", request, before, signature=signed)
    return request
