"""A request as a PDF, laid out like its paper form. It holds only what its reader may see."""

from collections.abc import Collection
from typing import Any

from core import pdf
from core.wording import long_day, long_moment
from mtp import changes, exhibits
from mtp.display.reviews import Review
from mtp.display.timeline import timeline
from mtp.models import Action, Origin, Signature


def render(review: Review) -> bytes:
    request = review.request
    signers = [] if request.origin == Origin.CLOSURE else review.signers
    versions = [exhibits.VERSIONS[each.wording_version] for each, _ in signers if each.wording_version]
    data = {
        "reference": request.reference,
        "kind": request.kind,
        "memorandum": versions[0].memorandum if versions else exhibits.MEMORANDUM,
        "summary": review.summary,
        "firm": review.signatures[0].shown_firm_name,
        "permit": request.permit.number,
        "by_closure": request.origin == Origin.CLOSURE,
        "groups": _leaving(review) if request.is_disable else _listed(review),
        "when_actions_apply": exhibits.WHEN_ACTIONS_APPLY,
        "actions": [(_named(action), text) for action, text in exhibits.ACTION_DEFINITIONS.items()],
        "effects": review.effects_in_words,
        "signatures": [_signature(*each) for each in signers],
        "standing": _standing(review),
        "steps": [(step.title, long_moment(step.at), step.detail) for step in timeline(review) if step.at],
        "printed": long_moment(review.now),
    }
    return pdf.render("request", data)


def _standing(review: Review) -> list[tuple[str, str]]:
    request = review.request
    return [
        ("Reference", request.reference),
        ("Status", review.status_label),
        ("Start asked for", long_day(request.start_date) if request.start_date else "As soon as possible"),
        ("Received", long_moment(request.received_at) if request.received_at else "Not received"),
        ("Effective", long_moment(request.takes_effect_at) if request.takes_effect_at else "No date is set"),
        *([("Reason", request.reason)] if request.reason else []),
    ]


def _named(action: str) -> str:
    return f"{Action(action).label} ({action})"


def _column(review: Review, title: str, symbols: Collection[str], action: str = "") -> dict[str, Any]:
    return {"title": title, "action": action, "size": len(symbols), "owners": review.by_firm(symbols)}


def _listed(review: Review) -> list[dict[str, Any]]:
    request = review.request
    columns = []
    for filed, group in zip(request.listed_groups, request.change.groups, strict=True):
        title = f"Group {filed.id}" if filed.id else f"New group {group.id or ''}".strip()
        columns.append(_column(review, title, group.accounts, _named(group.default_action)))
    return columns


def _leaving(review: Review) -> list[dict[str, Any]]:
    """The accounts of a disable request, under their groups as its signer saw them."""
    listed, before = frozenset(review.request.accounts), changes.from_json(review.request.before_as_signed)
    columns = [_column(review, f"Group {group.id}", group.accounts & listed) for group in before]
    ungrouped = listed - changes.accounts_in(before)
    return columns + ([_column(review, "In no group", ungrouped)] if ungrouped else [])


def _signature(signature: Signature, user: str | None) -> dict[str, Any]:
    return {
        "firm": signature.shown_firm_name,
        "name": signature.signer_name,
        "title": signature.signer_title,
        "user": user,
        "at": signature.signed_at and long_moment(signature.signed_at),
        "wording": signature.wording,
        "version": signature.wording_version,
        "scan": signature.scan_digest,
    }
