from allauth.account import views as allauth
from django.urls import include, path

from accounts import views

pages = [
    path("act-for/", views.act_for, name="act_for"),
    path("trading-accounts/", views.account_list, name="trading_accounts"),
    path("trading-accounts/<str:symbol>/chx-only/", views.set_chx_only, name="set_chx_only"),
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
