from django.urls import path

from mtp.api import views as api

urlpatterns = [
    path("accounts/<str:symbol>/group/", api.AccountGroup.as_view()),
    path("groups/", api.GroupList.as_view()),
    path("groups/<int:id>/", api.GroupDetail.as_view()),
    path("requests/", api.RequestList.as_view()),
    path("requests/<int:id>/", api.RequestDetail.as_view()),
    path("requests/<int:id>/sign/", api.Sign.as_view()),
    path("requests/<int:id>/approve/", api.Approve.as_view()),
    path("requests/<int:id>/reject/", api.Reject.as_view()),
    path("requests/<int:id>/withdraw/", api.Withdraw.as_view()),
]
