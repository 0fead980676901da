from django.urls import path

from market.views import calendar, console, mtp_check, orders

app_name = "market"
urlpatterns = [
    path("console/", console.console, name="console"),
    path("console/stream/", console.stream, {"for_staff": True}, name="console_stream"),
    path("console/halt/<str:symbol>/", console.halt, {"op": "halt"}, name="halt"),
    path("console/resume/<str:symbol>/", console.halt, {"op": "resume"}, name="resume"),
    path("console/cancel/", console.cancel, name="cancel"),
    path("market/", console.market, name="market"),
    path("market/stream/", console.stream, {"for_staff": False}, name="market_stream"),
    path("mtp-check/", mtp_check.check_page, name="mtp_check"),
    path("ticket/", orders.ticket, name="ticket"),
    path("ticket/cross/", orders.cross_ticket, name="cross"),
    path("ticket/book/", orders.ticket_book, name="ticket_book"),
    path("orders/", orders.order_list, name="orders"),
    path("orders/<str:order_id>/", orders.order_detail, name="order"),
    path("calendar/", calendar.trading_calendar, name="calendar"),
    path("calendar/<int:closure_id>/lift/", calendar.lift_closure, name="lift_closure"),
    path("demo/next-day/", calendar.next_day, name="next_day"),
]
