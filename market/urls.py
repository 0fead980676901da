"""The addresses of the market's pages."""

from django.urls import path

from market.views import calendar, console, lists, mtp_check, orders, routing, securities, suggestions

app_name = "market"
urlpatterns = [
    path("console/", console.console, name="console"),
    path("console/stream/", console.stream, {"for_staff": True}, name="console_stream"),
    path("console/halt/<str:symbol>/", console.halt, {"op": "halt"}, name="halt"),
    path("console/pause/<str:symbol>/", console.halt, {"op": "pause"}, name="pause"),
    path("console/resume/<str:symbol>/", console.halt, {"op": "resume"}, name="resume"),
    path("console/cancel/", console.cancel, name="cancel"),
    path("market/", console.market, name="market"),
    path("market/stream/", console.stream, {"for_staff": False}, name="market_stream"),
    path("mtp-check/", mtp_check.check_page, name="mtp_check"),
    path("ticket/", orders.ticket, name="ticket"),
    path("ticket/cross/", orders.cross_ticket, name="cross"),
    path("ticket/book/", orders.ticket_book, name="ticket_book"),
    path("orders/", lists.order_list, name="orders"),
    path("executions/", lists.execution_list, name="executions"),
    path("orders/<str:order_id>/", orders.order_detail, name="order"),
    path("securities/", securities.security_list, name="securities"),
    path("securities/add/", securities.add, name="add_security"),
    path("securities/<str:symbol>/", securities.security_detail, name="security"),
    path("symbols/", suggestions.suggestions, name="suggestions"),
    path("routing/", routing.options, name="routing"),
    path("routing/on/", routing.switch_routing, {"on": True}, name="routing_on"),
    path("routing/off/", routing.switch_routing, {"on": False}, name="routing_off"),
    path("routing/snap/", routing.snap_on, name="snap_on"),
    path("routing/snap/<str:symbol>/off/", routing.snap_off, name="snap_off"),
    path("routing/auctions/", routing.auction_list, name="auctions"),
    path("routing/routes/", routing.route_list, name="routes"),
    path("routing/routes/release/", routing.release, name="release_all"),
    path("routing/routes/<str:route_id>/release/", routing.release, name="release"),
    path("routing/error-positions/", routing.error_position_list, name="error_positions"),
    path("routing/error-positions/<int:position_id>/assign/", routing.assign, name="assign"),
    path("routing/error-positions/<int:position_id>/liquidate/", routing.liquidate, name="liquidate"),
    path("demo/auction/", routing.show_auction, name="show_auction"),
    path("calendar/", calendar.trading_calendar, name="calendar"),
    path("calendar/close/", calendar.declare_closure, name="declare_closure"),
    path("calendar/<int:closure_id>/lift/", calendar.lift_closure, name="lift_closure"),
    path("demo/next-day/", calendar.next_day, name="next_day"),
]
