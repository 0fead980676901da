"""The addresses of prevented matches and of Market Regulation's pages."""

from django.urls import path

from surveillance import api
from surveillance.views import prevented, regulation

app_name = "surveillance"
urlpatterns = [
    path("prevented-matches/", prevented.matches, name="prevented"),
    path("prevented-matches/by-day/", prevented.totals, name="totals"),
    path("surveillance/", regulation.alert_list, name="alerts"),
    path("surveillance/alerts/<int:alert_id>/", regulation.alert_page, name="alert"),
    path("surveillance/trades/", regulation.trade_list, name="trades"),
    path("surveillance/thresholds/", regulation.thresholds, name="thresholds"),
    path("api/v1/prevented-matches/", api.PreventedMatches.as_view()),
    path("api/v1/prevented-matches/by-day/", api.DailyTotals.as_view()),
]
