"""The addresses of self-trades, reviews, prevented matches and Market Regulation's pages."""

from datetime import date

from django.urls import path, register_converter

from surveillance import api, months
from surveillance.views import prevented, regulation, reviews, self_trades


class MonthConverter:
    """A month in an address, such as 2013-11."""

    regex = "[0-9]{4}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        return date.fromisoformat(f"{value}-01")

    def to_url(self, value: date | str) -> str:
        return value if isinstance(value, str) else months.code(value)


register_converter(MonthConverter, "month")

app_name = "surveillance"
urlpatterns = [
    path("self-trades/", self_trades.overview, name="self_trades"),
    path("self-trades/by-pair/", self_trades.pairs, name="pairs"),
    path("self-trades/reviews/", reviews.review_list, name="reviews"),
    path("self-trades/reviews/<month:month>/", reviews.month_page, name="month"),
    path("self-trades/reviews/<int:review_id>/", reviews.review_page, name="review"),
    path("self-trades/reviews/<int:review_id>/pdf/", reviews.review_pdf, name="review_pdf"),
    path("prevented-matches/", prevented.matches, name="prevented"),
    path("prevented-matches/by-day/", prevented.totals, name="totals"),
    path("surveillance/", regulation.alert_list, name="alerts"),
    path("surveillance/alerts/<int:alert_id>/", regulation.alert_page, name="alert"),
    path("surveillance/trades/", regulation.trade_list, name="trades"),
    path("surveillance/thresholds/", regulation.thresholds, name="thresholds"),
    path("api/v1/self-trades/", api.SelfTrades.as_view()),
    path("api/v1/prevented-matches/", api.PreventedMatches.as_view()),
    path("api/v1/prevented-matches/by-day/", api.DailyTotals.as_view()),
]
