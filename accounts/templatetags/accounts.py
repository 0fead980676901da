"""The status tags of firms, trading accounts and requests for accounts, and short lists of names."""

from collections.abc import Iterable

from django import template
from django.utils.html import format_html

from accounts.firm_overview import Standing
from accounts.models import AccountRequest, Appointment, Firm, TradingAccount

register = template.Library()

MAX_NAMED = 3
ACCOUNT_TONES = {"open": "good", "suspended": "warn", "closed": ""}
FIRM_TONES = {Standing.ACTIVE: "good", Standing.INVITED: "info", Standing.SUSPENDED: "bad"}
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


@register.filter
def standing_tag(firm: Firm) -> str:
    """The status tag of a firm from `firm_overview.with_standing`."""
    standing = Standing(vars(firm)["standing"])
    return format_html('<span class="tag {}">{}</span>', FIRM_TONES.get(standing, "warn"), standing.label)


@register.filter
def first_few(records: Iterable[object]) -> str:
    names = [str(record) for record in records]
    more = f" and {len(names) - MAX_NAMED:,} more" if len(names) > MAX_NAMED else ""
    return ", ".join(names[:MAX_NAMED]) + more


@register.filter
def usernames(appointments: Iterable[Appointment]) -> list[str]:
    return [appointment.user.username for appointment in appointments]
