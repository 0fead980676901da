"""The REST addresses of trading accounts."""

from django.urls import path

from accounts import api

urlpatterns = [
    path("accounts/", api.AccountList.as_view()),
    path("accounts/<str:symbol>/", api.AccountDetail.as_view()),
]
