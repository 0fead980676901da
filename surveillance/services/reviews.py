"""Signing off a month's review of self-trades, and its PDF."""

import hashlib
import json
from dataclasses import asdict
from datetime import date

from django.db import transaction

from accounts.actors import Actor
from accounts.selectors import one
from core import audit, pdf
from core.errors import Conflict
from core.models import AuditRow
from core.wording import long_moment
from mtp import validation
from surveillance import ledger, months, review_content
from surveillance.models import MAX_NOTE_LENGTH, Review, ReviewFile
from surveillance.review_content import Figures
from surveillance.selectors import reviews_of

CHANGED = (
    "The month has moved on since you opened this page, so nothing was signed. "
    "Check the figures, which are now up to date, and sign again."
)


def sign_review(
    actor: Actor,
    month: date,
    *,
    note: str,
    signer_name: str,
    signer_title: str,
    acknowledged: bool,
    seen: str = "",
    follows: int | None = None,
) -> Review:
    """Signs off a month. Before its end that is an interim review, and the month still falls due.

    Signing again adds a sign-off and replaces none. The same answers twice give the first one back.
    `seen` is the fingerprint of the figures that the signer was shown, and `follows` the latest sign-off
    that they knew of, or 0. If either is out of date, nothing is signed.
    """
    firm = actor.require_principal()
    assert actor.user is not None
    problems = validation.Problems()
    note = validation.text(problems, "note", note, what="the note", max_length=MAX_NOTE_LENGTH, lines=True)
    signer = validation.signer(problems, signer_name, signer_title, acknowledged)
    problems.raise_any()
    ledger.require_current("nothing was signed")
    figures = Figures.of(actor, month)
    review = Review(
        firm=firm,
        month=month,
        interim=figures.interim,
        signed_at=figures.now,
        signed_by=actor.user,
        signer_name=signer.name,
        signer_title=signer.title,
        note=note,
        self_trades=figures.totals.self_trades,
        prevented=figures.totals.prevented,
    )
    # Outside the transaction, since it reads much. The second look proves that nothing moved meanwhile.
    review.content = _content(actor, review, figures)
    review.digest = _digest(review.content)
    if {seen, Figures.of(actor, month).fingerprint} - {"", figures.fingerprint}:
        raise Conflict(CHANGED)
    return _store(actor, review, follows)


def _content(actor: Actor, review: Review, figures: Figures) -> str:
    content = {
        "firm": review.firm.name,
        "month": months.name(review.month),
        "interim": review.interim,
        "period": figures.period,
        "totals": {name: f"{number:,}" for name, number in asdict(figures.totals).items()},
        "statement": review_content.STATEMENT,
        "note": review.note,
        "signer": {"name": review.signer_name, "title": review.signer_title, "user": str(review.signed_by)},
        "signed": long_moment(review.signed_at),
        "sections": review_content.sections(actor, figures),
    }
    return json.dumps(content, ensure_ascii=False)


def _digest(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()


@transaction.atomic
def _store(actor: Actor, review: Review, follows: int | None) -> Review:
    audit.lock()  # also puts two sign-offs of one month in order
    if latest := reviews_of(actor).filter(month=review.month).first():
        answers = (
            "signed_by_id",
            "signer_name",
            "signer_title",
            "note",
            "interim",
            "self_trades",
            "prevented",
        )
        if all(getattr(latest, name) == getattr(review, name) for name in answers) and follows != latest.pk:
            return latest
        if follows not in (None, latest.pk):
            raise Conflict(
                f"{latest.signer_name} signed off this month meanwhile, as {latest.reference}. "
                "Sign again only if you want to add another sign-off."
            )
    review.audit_number = 0
    review.save()
    details = ("interim", "self_trades", "prevented", "signer_name", "signer_title", "digest")
    after = {"month": months.code(review.month)} | {name: getattr(review, name) for name in details}
    audit.record(actor, "review.signed", str(review), after=after, why=review.note, firm_ids=[review.firm_id])
    head = audit.lock()
    review.audit_number, review.audit_digest = head.number, head.digest
    review.save(update_fields=["audit_number", "audit_digest"])
    return review


def review_pdf(actor: Actor, review_id: int) -> tuple[Review, bytes]:
    """A sign-off and its PDF, which is typeset at the first download and kept."""
    review = one(reviews_of(actor), review_id)
    stored = ReviewFile.objects.filter(review=review).first()
    if stored is None:
        audited = AuditRow.objects.get(pk=review.audit_number)
        if (audited.after or {}).get("digest") != _digest(review.content):
            raise Conflict(
                f"{review.reference} is not as the audit trail recorded it. Tell Trading Operations."
            )
        proof = {"reference": review.reference, "digest": review.digest}
        proof |= {"audit_number": str(audited.pk), "audit_digest": audited.digest}
        typeset = pdf.render("review", json.loads(review.content) | proof)
        stored = ReviewFile.objects.get_or_create(review=review, defaults={"content": typeset})[0]
    return review, bytes(stored.content)
