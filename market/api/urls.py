"""The addresses of the market's REST routes, under /api/v1/."""

from django.urls import path

from market.api import calendar, controls, kill_switches, mtp_check, orders, routing, status

urlpatterns = [
    path("orders/", orders.OrderList.as_view()),
    path("orders/<str:id>/", orders.OrderDetail.as_view()),
    path("orders/<str:id>/executions/", orders.ExecutionList.as_view()),
    path("executions/", orders.FirmExecutionList.as_view()),
    path("crosses/", orders.CrossList.as_view()),
    path("securities/<str:symbol>/", controls.SecurityStatus.as_view()),
    *(path(f"securities/<str:symbol>/{name}/", view) for name, view in controls.CONTROLS.items()),
    path("mass-cancel/", controls.MassCancel.as_view()),
    path("kill-switch/", kill_switches.KillSwitches.as_view()),
    path("rules/", controls.Rules.as_view()),
    path("routing/", routing.Routing.as_view()),
    path("securities/<str:symbol>/snap/", routing.Snap.as_view()),
    path("routes/", routing.route_list),
    path("routes/release/", routing.ReleaseAll.as_view()),
    path("routes/<str:id>/release/", routing.Release.as_view()),
    path("auctions/", routing.auction_list),
    path("error-positions/", routing.error_position_list),
    path("error-positions/<int:id>/assign/", routing.assign),
    path("error-positions/<int:id>/liquidate/", routing.liquidate),
    path("mtp-check/", mtp_check.MtpCheck.as_view()),
    path("books/<str:symbol>/", orders.Book.as_view()),
    path("calendar/", calendar.Calendar.as_view()),
    path("calendar/closures/", calendar.ClosureList.as_view()),
    path("calendar/closures/lift/", calendar.LiftClosure.as_view()),
    path("status/", status.Status.as_view()),
    path("demo/clock/", status.DemoClock.as_view()),
]
