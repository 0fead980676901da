from django.urls import path

from market.api import controls as controls_api
from market.api import orders as api
from market.api import routing as routing_api

urlpatterns = [
    path("orders/", api.OrderList.as_view()),
    path("orders/<str:id>/", api.OrderDetail.as_view()),
    path("orders/<str:id>/executions/", api.ExecutionList.as_view()),
    path("crosses/", api.CrossList.as_view()),
    path("securities/<str:symbol>/", controls_api.SecurityStatus.as_view()),
    *(path(f"securities/<str:symbol>/{name}/", view) for name, view in controls_api.CONTROLS.items()),
    path("mass-cancel/", controls_api.MassCancel.as_view()),
    path("rules/", controls_api.Rules.as_view()),
    path("routing/", routing_api.Routing.as_view()),
    path("securities/<str:symbol>/snap/", routing_api.Snap.as_view()),
    path("routes/", routing_api.route_list),
    path("routes/release/", routing_api.ReleaseAll.as_view()),
    path("routes/<str:id>/release/", routing_api.Release.as_view()),
    path("auctions/", routing_api.auction_list),
    path("error-positions/", routing_api.error_position_list),
    path("error-positions/<int:id>/assign/", routing_api.assign),
    path("error-positions/<int:id>/liquidate/", routing_api.liquidate),
    path("mtp-check/", api.MtpCheck.as_view()),
    path("books/<str:symbol>/", api.Book.as_view()),
    path("status/", api.Status.as_view()),
    path("demo/clock/", api.DemoClock.as_view()),
]
