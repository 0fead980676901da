from django.urls import path

from market.views import calendar, console, mtp_check, orders

app_name = "market"
urlpatterns = [
    path("console/", console.console, name="console"),
    path("console/stream/", console.console_stream, name="console_stream"),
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
