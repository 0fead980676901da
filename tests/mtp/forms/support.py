"""Fills in and posts an enable form with many groups."""

import re
from html import unescape

from accounts.models import TradingAccount
from tests.mtp.pages import ENABLE, carried

SMALL_BYTES = 400_000


def add_accounts(cast, count):
    permit = cast.alpha.firm.permits.get()
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=f"A{n}") for n in range(count))


def pairs(count):
    """Every group's fields at once."""
    fields = {}
    for n in range(count):
        fields |= {f"g{n}-typed": f"A{2 * n} A{2 * n + 1}", f"g{n}-default_action": "NOB"[n % 3]}
    return fields


def shown(page):
    """What a browser would post from the form."""
    fields = carried(page)
    for name, text in re.findall(r'<textarea name="([^"]+)"[^>]*>\n(.*?)</textarea>', page.text, re.DOTALL):
        fields[name] = unescape(text)
    for name, value in re.findall(r'name="([^"]+)" value="([^"]+)" checked', page.text):
        fields.setdefault(name, []).append(value)
    return fields


def post(cast, fields, **more):
    page = cast.alpha.web.post(ENABLE, fields | more, follow=True)
    assert len(page.content) < SMALL_BYTES
    return page
