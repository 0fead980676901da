"""Conditions that the searches of requests and of groups share."""

import re

from django.db.models import Q

from mtp.models import MAX_ID


def firm_is(path: str, firm: str) -> Q:
    """Matches a firm that is given by its name or its id."""
    named = Q(**{f"{path}__name__iexact": firm})
    is_id = firm.isascii() and firm.isdigit() and int(firm) <= MAX_ID
    return named | Q(**{path: int(firm)}) if is_id else named


def numbered(path: str, word: str) -> Q:
    """Matches 12 and MTP-12, and nothing if the word is neither."""
    found = re.fullmatch(r"(?:MTP-)?([0-9]{1,18})", word.upper())
    return Q(**{f"{path}__in": [found[1]] if found else []})
