"""A request's steps: those taken, with their times, and those still to come."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal, NamedTuple

from core.wording import long_day, long_moment
from mtp.display.listings import Listing
from mtp.display.reviews import Review
from mtp.models import SOLE_OPERATOR_NOTE, Origin, Status


class Step(NamedTuple):
    state: Literal["done", "waiting", "ended"]
    title: str
    at: datetime | None = None
    detail: str = ""


def timeline(review: Review) -> list[Step]:
    if review.request.origin == Origin.CLOSURE:
        return [
            Step("done", "Account closed", review.request.filed_at, _entered_by(review)),
            *_engine(review),
            *_replacing(review),
        ]
    steps = [*_signing(review), decision(review)]
    if review.status == Status.WITHDRAWN:
        return [*(step for step in steps if step.state == "done"), _withdrawal(review)]
    if review.status == Status.REJECTED:
        return steps
    return [*steps, *_engine(review), *_replacing(review)]


def _by_desk(operator: str | None) -> str:
    return f"By {operator}, of Trading Operations" if operator else "By Trading Operations"


def _entered_by(review: Review) -> str:
    return _by_desk(review.name_of(review.request.filed_by))


def _signing(review: Review) -> Iterator[Step]:
    if review.request.origin == Origin.PAPER:
        yield Step("done", "Entered from paper", review.request.filed_at, _entered_by(review))
    else:
        yield Step("done", "Filed", review.request.filed_at, f"By {review.signatures[0].shown_firm_name}")
    in_order = sorted(review.signers, key=lambda each: (not each[0].signed_at, each[0].signed_at or 0))
    for each, user in in_order:
        if each.signed_at:
            signer = f"{each.signer_name}, {each.signer_title}"
            if each.scan_digest:
                signer += ". Received on paper"
            elif user:
                signer += f", as user {user}"
            yield Step("done", f"Signed for {each.firm_name}", each.signed_at, signer)
        else:
            yield Step("waiting", f"Signature of {each.firm.name}")
    if review.awaits_unnamed_firms:
        yield Step(
            "waiting", "Other signatures", detail="From the firms of a group that an account is leaving"
        )


def decision(review: Listing) -> Step:
    request = review.request
    desk = _by_desk(review.decided_by)
    if review.status == Status.REJECTED:
        return Step("ended", "Rejected", request.decided_at, desk)
    if review.decided_at is None:
        return Step("waiting", "Approval by Trading Operations")
    if review.decided_at == request.cut_off:
        return Step("done", "Approved", review.decided_at, "Nobody decided it, so it counts as approved")
    if request.approved_by_sole_operator:
        return Step("done", "Approved", review.decided_at, f"{desk}. {SOLE_OPERATOR_NOTE}")
    return Step("done", "Approved", review.decided_at, desk)


def _withdrawal(review: Review) -> Step:
    request, firm = review.request, review.request.withdrawn_by
    if firm is None:
        return Step("ended", "Withdrawn", request.withdrawn_at, "By the exchange")
    declined = any(each.firm_id == firm.pk and not each.signed_at for each in request.signatures.all())
    name = firm.name if review.knows(firm.pk) else "another firm"
    return Step("ended", "Declined" if declined else "Withdrawn", request.withdrawn_at, f"By {name}")


def _engine(review: Review) -> Iterator[Step]:
    request = review.request
    if request.staged_at and request.effective_date:
        yield Step(
            "done",
            "Staged in the engine",
            request.staged_at,
            f"The matching engine has the groups for {long_day(request.effective_date)}",
        )
    elif not request.live_at:
        yield Step(
            "waiting",
            "Staging in the engine",
            detail="The matching engine gets it when its day is the next to open",
        )
    if request.live_at:
        yield Step("done", "Live", request.live_at, "The engine opened the day with it")
    else:
        due = f"Due on {long_moment(request.takes_effect_at)}" if request.takes_effect_at else ""
        yield Step("waiting", "Live", detail=due)


def _replacing(review: Review) -> Iterator[Step]:
    for cause in review.replacement.causes if review.replacement else ():
        by = f"request {cause.reference}" if cause.request_id else "another firm's request"
        yield Step("done", "Changed later", cause.takes_effect_at, f"By {by}")
