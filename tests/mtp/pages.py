"""The request forms' addresses, and ways to read and post their pages."""

import io
import re
from html import unescape

from django.utils.html import strip_tags
from pypdf import PdfReader

from tests.mtp.filing import SIGNED

ENABLE, DISABLE = "/requests/enable/", "/requests/disable/"


def words(answer):
    return " ".join(unescape(strip_tags(answer.text)).split())


def printed(person, request):
    pages = PdfReader(io.BytesIO(person.web.get(f"/requests/{request.pk}/pdf/").content)).pages
    return " ".join(
        " ".join(page.extract_text() for page in pages).translate({0x2068: None, 0x2069: None}).split()
    )


def read(person, request):
    return person.api.get(f"/api/v1/requests/{request.pk}/").json()


def carried(answer):
    """The hidden fields that a browser would post from this page."""
    fields = {}
    for name, value in re.findall(r'<input type="hidden" name="([^"]+)"(?: value="([^"]*)")?', answer.text):
        fields.setdefault(name, []).append(unescape(value))
    return fields


def signed(check):
    return carried(check) | SIGNED | {"step": "file"}
