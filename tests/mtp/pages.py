"""The request forms' addresses, and ways to read and post their pages."""

import re
from html import unescape

from django.utils.html import strip_tags

from tests.mtp.filing import SIGNED

ENABLE, DISABLE = "/requests/enable/", "/requests/disable/"


def words(answer):
    return " ".join(unescape(strip_tags(answer.text)).split())


def carried(answer):
    """The hidden fields that a browser would post from this page."""
    fields = {}
    for name, value in re.findall(r'<input type="hidden" name="([^"]+)"(?: value="([^"]*)")?', answer.text):
        fields.setdefault(name, []).append(unescape(value))
    return fields


def signed(check):
    return carried(check) | SIGNED | {"step": "file"}
