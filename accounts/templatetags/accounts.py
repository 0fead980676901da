"""The colours of the status tags of trading accounts, and of requests for them."""

from django import template

from accounts.models import AccountRequest, TradingAccount

register = template.Library()

ACCOUNT_TONES = {"open": "good", "suspended": "warn", "closed": ""}
REQUEST_TONES: dict[str, str] = {
    AccountRequest.Status.PENDING: "warn",
    AccountRequest.Status.GRANTED: "good",
    AccountRequest.Status.REFUSED: "bad",
}


@register.filter
def account_tone(account: TradingAccount) -> str:
    return ACCOUNT_TONES[account.status]


@register.filter
def account_request_tone(asked: AccountRequest) -> str:
    return REQUEST_TONES[asked.status]
