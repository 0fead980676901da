from django.urls import path

from market import api

urlpatterns = [
    path("orders/", api.OrderList.as_view()),
    path("orders/<str:id>/", api.OrderDetail.as_view()),
    path("books/<str:symbol>/", api.Book.as_view()),
    path("status/", api.Status.as_view()),
    path("demo/clock/", api.DemoClock.as_view()),
]
