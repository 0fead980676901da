"""What an editor is shown before a draft is published, and the proof that it has not changed since."""

import hashlib
import json
import re
from datetime import datetime

from bulletins import selectors, standard_text, text, weekly
from bulletins.models import Bulletin, Series, Subscriber
from core import clock
from core.wording import counted, long_day, shortened
from market.models import Security

MAX_STRAYS_SHOWN = 10


def fingerprint(draft: Bulletin, now: datetime) -> str:
    """Differs whenever what would be published does. A weekly issue changes as items come out."""
    shown = [draft.pk, draft.revision, draft.title, weekly.contents(draft, now) if draft.is_weekly else None]
    return hashlib.sha256(json.dumps(shown).encode()).hexdigest()


def effects(draft: Bulletin, now: datetime, *, is_later: bool) -> list[str]:
    """What publishing the draft does, in sentences."""
    found = [
        "It gets its number, and anyone can read it on this site, in the feed and through the REST API.",
        "It can then never be changed or withdrawn, only corrected by a new bulletin.",
    ]
    if draft.is_weekly:
        count = Subscriber.objects.filter(active=True).count()
        found.append(f"It is e-mailed to {counted(count, 'subscriber')}.")
    else:
        found.append("The next weekly bulletin includes it.")
    if draft.corrects:
        found.append(f"{draft.corrects} is marked as corrected by it.")
    if draft.series == Series.ETF:
        found += _effects_on_trading(draft, now)
    if is_later and draft.is_weekly:
        found.append(
            "Until that time it goes on taking in new items and reports due, which are not shown below."
        )
    return found


def _effects_on_trading(circular: Bulletin, now: datetime) -> list[str]:
    assert circular.first_trading_day is not None
    waiting, symbol = selectors.securities_yet_to_trade(now), circular.symbol
    stored = Security.objects.filter(symbol=symbol).first()
    if stored and stored.last_trading_day:
        found = [
            f"{symbol} has a last trading day, {long_day(stored.last_trading_day)}, which stays. "
            "To list it again, clear that on its page."
        ]
    elif stored and not waiting.filter(symbol=symbol).exists():
        found = [f"{symbol} already trades here, and is left as it is."]
    else:
        found = [f"{symbol} can be traded from {long_day(circular.first_trading_day)}."]
    if circular.corrects and waiting.filter(symbol=circular.corrects.symbol).exclude(symbol=symbol).exists():
        found.append(f"{circular.corrects.symbol}, which has not yet traded, is removed.")
    return found


def warnings(draft: Bulletin) -> list[str]:
    """What looks like a slip in the draft. None of it stops publication."""
    strays = [*text.stray_markup(draft.masthead), *text.stray_markup(draft.body)]
    found = [
        f"{shortened(each, 40)} will be printed as typed, because it has no partner. {_advice_on(each)}"
        for each in strays[:MAX_STRAYS_SHOWN]
    ]
    if text.has_markup_in_indented_code(draft.body):
        found.append("Markup in an indented line will be printed as typed. Indent with > in place of spaces.")
    if draft.calendar_day and draft.calendar_day < clock.today():
        found.append(f"It was drafted to announce {long_day(draft.calendar_day)}, which has passed.")
    words = f"{draft.title} {draft.body}"
    if re.search(r"\bSNAP\b|(?i:Sub-second Non-displayed Auction)", words) and not re.search(
        r"\bMTP\b|Match Trade Prevention", words, re.IGNORECASE
    ):
        found.append(f"It speaks of SNAP, and not of MTP. Add: “{standard_text.MTP_IN_AUCTIONS}”")
    return found


def _advice_on(stray: str) -> str:
    if "[" in stray:
        return "A footnote needs one note, and a mention in the text."
    if "<" in stray:
        return "Close what you open."
    return "Close what you open. To mark part of a word or of a citation, use <ins> or <del>."
