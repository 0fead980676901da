from allauth.account import views as allauth
from django.urls import include, path

from accounts import views

pages = [
    path("act-for/", views.act_for, name="act_for"),
    path("notices/", views.notice_list, name="notices"),
    path("tokens/", views.token_list, name="tokens"),
    path("tokens/<int:token_id>/revoke/", views.revoke_token, name="revoke_token"),
]
urlpatterns = [
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("", include((pages, "accounts"))),
]
