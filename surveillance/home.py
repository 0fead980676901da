"""What a firm's home page says of its self-trades, its prevented matches and its reviews."""

from datetime import timedelta

from django.http import QueryDict
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString

from accounts.actors import Actor
from core import clock
from mtp.display.home_panels import Task
from surveillance import ledger, months, proposals, selectors
from surveillance.totals import Chart, Totals

DAYS = 30
LATEST = 3
MAX_MONTHS_NAMED = 3


def panel(actor: Actor) -> SafeString:
    ledger.refresh()
    today = clock.today()
    since = today - timedelta(days=DAYS - 1)
    criteria = selectors.Criteria.of(actor, since=since)
    counts = list(criteria.day_counts())
    totals = Totals.of(counts)
    context = {
        "days": DAYS,
        "query": QueryDict(),
        "has_any": bool(counts),
        "totals": totals,
        "chart": Chart.of(counts, since, today),
        "self_trades": selectors.self_trades_meeting(criteria)[:LATEST],
        "prevented": selectors.as_seen_by(actor, list(selectors.prevented_meeting(criteria)[:LATEST])),
        "has_proposal": totals.stoppable and proposals.advice_for(actor).proposals,
    }
    return render_to_string("surveillance/home_panel.html", context)


def tasks(actor: Actor) -> list[Task]:
    ledger.refresh()
    due = [each.month for each in selectors.months_due(actor)]
    if len(due) > MAX_MONTHS_NAMED:
        return [Task(f"Review the self-trades of {len(due)} months", reverse("surveillance:reviews"))]
    return [
        Task(f"Review the self-trades of {months.name(month)}", reverse("surveillance:month", args=[month]))
        for month in due
    ]
