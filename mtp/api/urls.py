"""The REST addresses of requests and groups."""

from django.urls import path

from mtp.api import groups, lookup, views

urlpatterns = [
    path("accounts/<str:symbol>/group/", groups.AccountGroup.as_view()),
    path("groups/", groups.GroupList.as_view()),
    path("groups/lookup/", lookup.GroupLookup.as_view()),
    path("groups/<int:id>/", groups.GroupDetail.as_view()),
    path("requests/", views.RequestList.as_view()),
    path("requests/<int:id>/", views.RequestDetail.as_view()),
    path("requests/<int:id>/sign/", views.Sign.as_view()),
    path("requests/<int:id>/approve/", views.Approve.as_view()),
    path("requests/<int:id>/reject/", views.Reject.as_view()),
    path("requests/<int:id>/withdraw/", views.Withdraw.as_view()),
]
