"""What each page of a filing form holds, kept so that the browser's Back, Forward and Reload work.

A browser cannot show the answer to a POST again unless it may store it, and a private page must not be
stored. So each button posts the whole form, and is redirected to a page with an address of its own:

    ?draft=A  -- Add another group -->  ?draft=B  -- Continue -->  ?draft=C

Leaving A stores what was typed there as A, and what the button made of it as B. Each entry in the browser's
history thus stays as it was left, and two tabs cannot disturb each other. Nothing is ever filed from a
draft: signing posts the answers that the signer saw.
"""

import re
import secrets
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from django.core.cache import cache
from django.db import transaction

from mtp.forms.entries import Entry, within_limits

KEPT_SECONDS = 24 * 3600
# For each user, over all their forms. The oldest go first.
MAX_DRAFTS = 100
# Begins the name of a form's first page, which is not stored until it is left.
NEW = "new-"
_NAME = re.compile(r"[\w-]{8,40}", re.ASCII)


@dataclass(frozen=True)
class Draft:
    """One page of a filing form."""

    entries: list[Entry]
    permit: str = ""
    start_date: str = ""
    # The search among the firm's accounts.
    find: str = ""
    # The index of an entry that must be on the page.
    showing: int = 0
    # Whether the page is the answer to Continue: the form's errors, or else check-your-answers.
    judged: bool = False
    # Whether its end was cut off, for being over the limits.
    is_cut: bool = False
    # What was given as an existing group to change, if it is not one.
    unknown_group: str = ""
    # The warnings about the spreadsheet that filled it in, and the page on which to match its columns anew.
    file_notes: list[str] = field(default_factory=list)
    rematch: str = ""
    # What was typed to sign, and why that was refused, by field.
    signature: dict[str, str] = field(default_factory=dict)
    refusals: dict[str, list[str]] = field(default_factory=dict)

    def bounded(self) -> "Draft":
        entries, is_cut = within_limits(self.entries)
        return replace(self, entries=entries, is_cut=self.is_cut or is_cut)


def new_name() -> str:
    return secrets.token_urlsafe(9)


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


@dataclass(frozen=True)
class Drafts:
    """One user's drafts of one form for one firm. Nobody else can read them, even with the address."""

    user_id: int | None
    firm_id: int | None
    path: str

    def load(self, name: str) -> Draft | None:
        stored: dict[str, Any] | None = cache.get(self._key(name)) if is_name(name) else None
        if stored is None:
            return None
        entries = [Entry(**each) for each in stored.pop("entries")]
        return Draft(entries, **stored)

    def save(self, drafts: dict[str, Draft]) -> None:
        """Stores pages by their names."""
        stored = {self._key(name): asdict(draft.bounded()) for name, draft in drafts.items()}
        # Two tabs at once can drop a key from this list. Its draft then lasts until it expires.
        index = f"drafts:{self.user_id}"
        keys = [*(key for key in cache.get(index, []) if key not in stored), *stored]
        with transaction.atomic():
            cache.set_many({**stored, index: keys[-MAX_DRAFTS:]}, KEPT_SECONDS)
            cache.delete_many(keys[:-MAX_DRAFTS])

    def _key(self, name: str) -> str:
        return f"draft:{self.user_id}:{self.firm_id}:{self.path}:{name}"
