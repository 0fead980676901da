"""An alert's owner, outcome and history."""

from importlib import import_module

import pytest
from django.apps import apps

from core.models import AuditRow
from surveillance import selectors
from surveillance.models import Alert
from tests.cast import Person
from tests.surveillance.meetings import traded

CLOSING = {"text": "Separate customers", "outcome": "bona_fide", "close": ""}


@pytest.fixture
def url(cast):
    traded("AAAA", "BBBB", 10, times=5)
    return f"/surveillance/alerts/{selectors.alerts(cast.regulator.actor).get().pk}/"


def standing(cast):
    found = selectors.alerts(cast.regulator.actor)
    return [(each.count, each.shares, each.outcome, str(each.owner), bool(each.closed_at)) for each in found]


def test_an_alert_closed_while_the_trading_goes_on_reopens_with_its_history(url, cast, set_time):
    web = cast.regulator.web
    assert selectors.waiting_count(cast.regulator.actor) == 1
    web.post(url, CLOSING)
    traded("AAAA", "BBBB", 1, times=4)
    assert standing(cast) == [(5, 50, "bona_fide", "regulator", True)]
    assert selectors.waiting_count(cast.regulator.actor) == 0
    traded("AAAA", "BBBB", 1)
    assert standing(cast) == [(10, 55, "", "regulator", False)]
    assert [(note.step, note.text) for note in web.get(url).context["notes"]] == [
        ("Closed: Bona fide trading", "Separate customers"),
        ("Reopened", "The trading went on: 5 more related trades."),
    ]
    assert AuditRow.objects.filter(action="surveillance.reopened").count() == 1

    web.post(url, CLOSING | {"outcome": "cautioned"})
    set_time("2013-12-27T10:00")  # the closing is now 21 trading days ago, counting both
    traded("AAAA", "BBBB", 2, times=5)
    assert standing(cast) == [(5, 10, "", "None", False), (10, 55, "cautioned", "regulator", True)]


def test_an_outcome_goes_with_closing_and_only_with_that(url, cast):
    for form, error in (
        (CLOSING | {"outcome": ""}, "Choose the outcome"),
        (CLOSING | {"outcome": "other"}, "valid choice"),
        ({"text": "Separate customers", "outcome": "referred"}, "recorded on closing"),
    ):
        text = cast.regulator.web.post(url, form).text
        assert (error in text, "Separate customers" in text) == (True, True)
    assert standing(cast) == [(5, 50, "", "None", False)]


def test_an_alert_is_given_to_one_of_market_regulations_users(url, cast):
    colleague, web = Person("examiner", role="regulation"), cast.regulator.web

    def listed(who, query):
        return len(who.web.get(f"/surveillance/?{query}").context["rows"])

    giving = {"assign": "", "owner": colleague.user.pk}
    assert [who.web.post(url, giving).status_code for who in (cast.alpha, cast.ops)] == [403, 403]
    assert "valid choice" in web.post(url, giving | {"owner": cast.ops.user.pk}).text
    assert listed(colleague, "owner=nobody") == 1
    assert "Given to examiner" in web.post(url, giving, follow=True).text
    assert [listed(who, "owner=me&sort=status") for who in (colleague, cast.regulator)] == [1, 0]
    web.post(url, CLOSING)
    assert "keeps its owner" in web.post(url, giving | {"owner": ""}).text
    assert "examiner,Bona fide trading" in web.get("/surveillance/?outcome=bona_fide&format=csv").text
    for path in ("/surveillance/", "/surveillance/trades/", url):
        for key in web.get(path).context["sorting"].offered:
            assert web.get(f"{path}?sort=-{key}").context["rows"]


def test_stored_alerts_get_their_totals(url, cast):
    Alert.objects.update(trade_count=0, share_count=0)
    import_module("surveillance.migrations.0003_count_alerts_trades").count(apps, None)
    assert standing(cast) == [(5, 50, "", "None", False)]
