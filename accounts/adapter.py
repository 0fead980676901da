"""Fits allauth's sign-in pages to the portal: no sign-up, failures recorded, and mail through the outbox."""

from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest

from accounts import sign_in, sign_in_history
from accounts.models import SignIn
from core import mail


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        try:
            super().pre_authenticate(request, **credentials)
        except ValidationError:
            sign_in_history.record_failure(request, credentials.get("username", ""), SignIn.Outcome.LOCKED)
            raise

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        username = credentials.get("username", "")
        sign_in_history.record_failure(request, username, SignIn.Outcome.WRONG_PASSWORD)

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        message = self.render_mail(template_prefix, email, context)
        with transaction.atomic():
            mail.send([email], subject=message.subject, body=message.body, secret=True)

    def get_reset_password_from_key_url(self, key: str) -> str:
        return mail.link(urlsplit(super().get_reset_password_from_key_url(key)).path)

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        # allauth alone would ask for the password again straight after it was given to sign in.
        return super().is_reauthentication_required(app=app, **kwargs) and not sign_in.is_recent(self.request)

    def add_message(
        self, request: HttpRequest, level: int, message_template: Any = None, *args: Any, **kwargs: Any
    ) -> None:
        # The header already shows who is signed in.
        if message_template != "account/messages/logged_in.txt":
            super().add_message(request, level, message_template, *args, **kwargs)
