"""The REST addresses of requests and groups."""

from django.urls import path

from mtp.api import views

urlpatterns = [
    path("accounts/<str:symbol>/group/", views.AccountGroup.as_view()),
    path("groups/", views.GroupList.as_view()),
    path("groups/<int:id>/", views.GroupDetail.as_view()),
    path("requests/", views.RequestList.as_view()),
    path("requests/<int:id>/", views.RequestDetail.as_view()),
    path("requests/<int:id>/sign/", views.Sign.as_view()),
    path("requests/<int:id>/approve/", views.Approve.as_view()),
    path("requests/<int:id>/reject/", views.Reject.as_view()),
    path("requests/<int:id>/withdraw/", views.Withdraw.as_view()),
]
