"""The addresses of the pages for sign-in, firms, users, trading accounts, the audit trail and the outbox."""

from allauth.account import views as allauth
from django.urls import include, path, re_path

from accounts.views import confirmations, firms, loading, onboarding, outbox, own, people, records, users
from accounts.views import trading_accounts as trading

DRAFT = r"^firms/new/(?P<key>[0-9a-f]{32})"

pages = [
    path("firms/", firms.firm_list, name="firms"),
    path("firms/own/", firms.firm_page, name="own_firm"),
    path("firms/new/", onboarding.start, name="onboard"),
    re_path(rf"{DRAFT}/(?P<step>{'|'.join(onboarding.STEPS)})/$", onboarding.question, name="onboard_step"),
    re_path(rf"{DRAFT}/check/$", onboarding.check, name="onboard_check"),
    re_path(rf"{DRAFT}/done/$", onboarding.receipt, name="onboard_receipt"),
    re_path(rf"{DRAFT}/discard/$", onboarding.discard, name="onboard_discard"),
    path("firms/<int:pk>/", firms.firm_page, name="firm"),
    path("firms/<int:pk>/change/", firms.change_firm, name="change_firm"),
    path("firms/<int:pk>/permits/new/", firms.add_permit, name="add_permit"),
    path("firms/<int:pk>/accounts/new/", firms.add_account, name="add_account"),
    path("firms/<int:pk>/invitations/new/", users.invite, name="invite"),
    path(
        "firms/<int:pk>/invitations/<int:invitation_id>/withdraw/",
        users.withdraw_invitation,
        name="withdraw_invitation",
    ),
    path("act-for/", own.act_for, name="act_for"),
    path("security/", own.security, name="security"),
    path("security/sign-ins/", own.sign_in_list, name="sign_ins"),
    path("tokens/", own.token_list, name="tokens"),
    path("tokens/<int:token_id>/revoke/", own.revoke_token, name="revoke_token"),
    path("users/", users.user_list, name="users"),
    path("users/staff/", people.staff_list, name="staff"),
    path("users/person/<int:user_id>/", people.person_page, name="person"),
    path("users/person/<int:user_id>/change/", people.change_details, name="change_person"),
    path("users/person/<int:user_id>/staff-role/", people.change_staff_role, name="change_staff_role"),
    path("users/person/<int:user_id>/deactivate/", people.set_active, {"active": False}, name="deactivate"),
    path("users/person/<int:user_id>/reactivate/", people.set_active, {"active": True}, name="reactivate"),
    path("users/person/<int:user_id>/two-factor/", people.reset_second_factor, name="reset_second_factor"),
    path("users/unconfirmed/", confirmations.unconfirmed_list, name="unconfirmed"),
    path("users/unconfirmed/<int:user_id>/", confirmations.confirm_user, name="confirm_user"),
    path("users/<int:appointment_id>/", users.change_user, name="change_user"),
    path("users/<int:appointment_id>/remove/", users.remove_user, name="remove_user"),
    path("invitations/", users.invitation_list, name="invitations"),
    path("invitations/new/", users.invite, name="invite"),
    path("invitations/<int:invitation_id>/withdraw/", users.withdraw_invitation, name="withdraw_invitation"),
    path("invitation/<slug:secret>/", users.accept_invitation, name="accept_invitation"),
    path("trading-accounts/", trading.account_list, name="trading_accounts"),
    path("trading-accounts/<str:symbol>/chx-only/", trading.set_chx_only, name="set_chx_only"),
    path("trading-accounts/<str:symbol>/change/", firms.change_account, name="change_account"),
    path("trading-accounts/<str:symbol>/close/", trading.close_account, name="close_account"),
    path("permits/", trading.permit_list, name="permits"),
    path("permits/<int:permit_id>/suspend/", trading.set_suspended, {"suspended": True}, name="suspend"),
    path("permits/<int:permit_id>/reinstate/", trading.set_suspended, {"suspended": False}, name="reinstate"),
    path("account-requests/", trading.account_request_list, name="account_requests"),
    path("account-requests/new/", trading.ask_for_account, name="ask_for_account"),
    path("account-requests/<int:request_id>/grant/", trading.decide_account, {"grant": True}, name="grant"),
    path(
        "account-requests/<int:request_id>/refuse/", trading.decide_account, {"grant": False}, name="refuse"
    ),
    path("sublevels/", trading.sublevel_list, name="sublevels"),
    path("sublevels/new/", trading.note_sublevel, name="new_sublevel"),
    path("sublevels/<int:note_id>/", trading.note_sublevel, name="sublevel"),
    path("notices/", records.notice_list, name="notices"),
    path("notices/read/<int:through>/", records.mark_read, name="mark_read"),
    path("audit/", records.audit_list, name="audit"),
    path("outbox/", outbox.waiting_list, name="outbox"),
    path("outbox/<int:row_id>/retry/", outbox.retry, name="retry_outbox_row"),
    path("outbox/<int:row_id>/drop/", outbox.drop, name="drop_outbox_row"),
    path("outbox/refused/", outbox.refused_list, name="refused_mail"),
    path("outbox/refused/send/", outbox.send_again, name="send_all_again"),
    path("outbox/refused/<int:mail_id>/send/", outbox.send_again, name="send_again"),
    path("demo/mailbox/", records.mailbox, name="mailbox"),
    path("load/<slug:kind>/", loading.load, name="load"),
    path("load/<slug:kind>/end-trading/", loading.end_gone, name="end_gone"),
    path("load-progress/", loading.progress, name="load_progress"),
]
# Only these of allauth's pages: nobody signs up, or changes their own address.
sign_in = [
    path("login/", allauth.login, name="account_login"),
    path("logout/", allauth.logout, name="account_logout"),
    path("inactive/", allauth.account_inactive, name="account_inactive"),
    path("reauthenticate/", allauth.reauthenticate, name="account_reauthenticate"),
    path("password/change/", allauth.password_change, name="account_change_password"),
    path("password/set/", allauth.password_set, name="account_set_password"),
    path("password/reset/", allauth.password_reset, name="account_reset_password"),
    path("password/reset/done/", allauth.password_reset_done, name="account_reset_password_done"),
    path(
        "password/reset/key/done/",
        allauth.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("2fa/", include("allauth.mfa.urls")),
]
urlpatterns = [path("accounts/", include(sign_in)), path("", include((pages, "accounts")))]
