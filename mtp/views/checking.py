"""What check-your-answers says of a proposal."""

import secrets
from datetime import datetime, timedelta
from typing import Any

from accounts.actors import Actor
from core import calendar
from mtp import validation
from mtp.display import reviews, signing_panels
from mtp.display.before_after import UNNAMED_FIRM_ID, before_filing, compare, firms_shown
from mtp.display.listings import listings
from mtp.effects import Effects
from mtp.exhibits import WORDING
from mtp.models import Kind
from mtp.proposals import Proposal

# A start date beyond this gets a warning, since it is often a slip in the month or the year.
FAR_AHEAD = timedelta(days=30)


def context_of(actor: Actor, proposal: Proposal, now: datetime, *, on_paper: bool) -> dict[str, Any]:
    answers, today = proposal.answers, now.date()
    days_ahead = (proposal.effective_date - today).days
    # The reader of a paper form is an operator, who may look up any account.
    accounts = proposal.accounts if on_paper else before_filing(actor, proposal.before, proposal.accounts)
    changes = compare(actor, answers.change, proposal.before, accounts)
    firms = firms_shown(changes, accounts)
    others = [name for pk, name in firms.items() if pk not in (actor.firm_id, UNNAMED_FIRM_ID)]
    unnamed = [symbol for symbol in answers.change.accounts if accounts[symbol].firm_id == UNNAMED_FIRM_ID]
    own = set(filter(proposal.is_own, accounts))
    return {
        "summary": Effects.for_firm(answers.change, proposal.before, own).summary,
        "proposal": proposal,
        "changes": changes,
        "withdraws": listings(actor, proposal.makes_untrue, now),
        "is_disable": answers.kind == Kind.DISABLE,
        "others_must_sign": bool(others or unnamed),
        "other_firms": validation.some_of(others),
        "unnamed_accounts": validation.some_of(unnamed),
        "names_other_firms": not all(map(proposal.is_own, answers.change.accounts)),
        "obstacles": reviews.obstacles(proposal.blocking, reviews.readable(actor, proposal.blocking)),
        "starts": calendar.opens_at(proposal.effective_date),
        "days_ahead": days_ahead,
        "starts_far_ahead": answers.start_date and answers.start_date - today > FAR_AHEAD,
        "cut_off": calendar.cut_off(proposal.effective_date),
        "advice": signing_panels.before_signing.run(actor, answers.change, proposal.before),
        "wording": WORDING[answers.kind],
        "key": secrets.token_urlsafe(),
    }
