from django import template

from mtp import validation
from mtp.display.before_after import Shown
from mtp.models import Status

register = template.Library()
register.filter(validation.some_of)
register.filter(Shown.in_words)

TONES: dict[str, str] = {
    Status.AWAITING_SIGNATURES: "warn",
    Status.PENDING: "warn",
    Status.APPROVED: "info",
    Status.EFFECTIVE: "good",
    Status.REJECTED: "bad",
}


@register.filter
def tone(status: str) -> str:
    return TONES.get(status, "")
