"""A request as a PDF, laid out like its paper form. It holds only what its reader may see."""

from typing import Any

from core import pdf
from core.wording import long_day, long_moment
from mtp.display.reviews import Review
from mtp.display.timeline import timeline
from mtp.models import Action, Origin, Signature


def render(review: Review) -> bytes:
    request = review.request
    summary = [
        ("Reference", request.reference),
        ("Status", review.status.label),
        ("Start asked for", long_day(request.start_date) if request.start_date else "As soon as possible"),
        ("Received", long_moment(request.received_at) if request.received_at else "Not received"),
        ("Effective", long_moment(request.takes_effect_at) if request.takes_effect_at else "No date is set"),
        *([("Reason", request.reason)] if request.reason else []),
    ]
    steps = [step for step in timeline(review) if step.at]
    data = {
        "reference": request.reference,
        "kind": request.kind,
        "firm": review.signatures[0].shown_firm_name,
        "permit": request.permit.number,
        "by_closure": request.origin == Origin.CLOSURE,
        "groups": _leaving(review) if request.is_disable else _listed(review),
        "signatures": []
        if request.origin == Origin.CLOSURE
        else [_signature(each) for each in review.signatures],
        "standing": summary,
        "steps": [(step.title, long_moment(step.at), step.detail) for step in steps if step.at],
        "printed": long_moment(review.now),
    }
    return pdf.render("request", data)


def _listed(review: Review) -> list[dict[str, Any]]:
    return [
        {
            "title": f"Group {group.id}" if group.id else "New group",
            "action": f"{Action(group.default_action).label} ({group.default_action})",
            "accounts": group.symbols,
        }
        for group in review.request.change.groups
    ]


def _leaving(review: Review) -> list[dict[str, Any]]:
    left = set(review.request.accounts)
    groups = []
    for group in review.request.before:
        groups.append(
            {"title": f"Group {group.id}", "action": None, "accounts": sorted(group.accounts & left)}
        )
        left -= group.accounts
    return groups + ([{"title": "In no group", "action": None, "accounts": sorted(left)}] if left else [])


def _signature(signature: Signature) -> dict[str, Any]:
    return {
        "firm": signature.shown_firm_name,
        "name": signature.signer_name,
        "title": signature.signer_title,
        "at": signature.signed_at and long_moment(signature.signed_at),
        "wording": signature.wording,
        "scan": signature.scan_digest,
    }
