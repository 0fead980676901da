"""The bulletin that is drafted when the exchange closes a day, or opens it again."""

from datetime import date
from typing import Any

from bulletins import selectors, services, text
from bulletins.models import Bulletin, Series
from core.models import Closure
from core.wording import long_day


def draft_announcement(actor: Any, day: date) -> None:
    """Drafts the news of a change to the calendar, in place of any draft that the change has made untrue."""
    with services.locked():
        for outdated in selectors.drafts(actor).filter(calendar_day=day):
            services.discard(actor, outdated.pk)
        closure = Closure.objects.filter(day=day).first()
        services.save_draft(
            actor,
            series=Series.PARTICIPANT,
            calendar_day=day,
            corrects=Bulletin.objects.filter(calendar_day=day).first(),
            contacts=selectors.last_contacts(actor.role, Series.PARTICIPANT),
            **(_closed(closure) if closure else _open_again(day)),
        )


def _closed(closure: Closure) -> dict[str, Any]:
    day = long_day(closure.day)
    return {
        "title": f"The exchange will be closed on {day}",
        "body": f"There will be no trading in any session on **{day}**.\n\n"
        f"The reason: {text.escaped(closure.reason)}\n\n"
        "A Match Trade Prevention (MTP) request that was to take effect that day takes effect on the next "
        "trading day instead. Each firm has been sent a message that names any such request of its own.\n",
    }


def _open_again(day: date) -> dict[str, Any]:
    return {
        "title": f"The exchange will open on {long_day(day)} after all",
        "body": f"The closure of **{long_day(day)}** is lifted, and trading will take place as usual.\n\n"
        "A Match Trade Prevention (MTP) request that the closure had put off may now take effect that day. "
        "Each firm has been sent a message that names any such request of its own.\n",
    }
