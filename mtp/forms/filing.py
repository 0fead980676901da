"""The enable and disable forms. They gather what was typed; `proposals` judges it, as it does for REST.

Nothing is kept on the server before signing. Each button posts the whole form back, so adding a group
or returning from check-your-answers needs no JavaScript, and two tabs cannot disturb each other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from accounts.actors import Actor
from accounts.selectors import accounts_of
from core import pickers
from core.forms import DateInput
from mtp import proposals, selectors, validation
from mtp.forms.entries import MAX_GROUPS, Entry, pack, unpack, within_limits
from mtp.models import Action, Kind
from mtp.proposals import Proposal

GROUPS_PER_PAGE = 20
# Beyond this many tick boxes on a page, accounts are typed or pasted instead.
MAX_TICK_BOXES = 1_000
# Of a permit or a date, as it is shown again.
MAX_FIELD_LENGTH = 100
MAX_PASTE_LENGTH = validation.MAX_ACCOUNTS * 16


@dataclass(frozen=True)
class OwnAccount:
    """One of the firm's accounts, with its group today and once all that is scheduled has happened."""

    symbol: str
    description: str
    group_id: int | None
    eventual_group_id: int | None

    @property
    def standing(self) -> str:
        present = f"In group {self.group_id}" if self.group_id else "In no group"
        if self.eventual_group_id == self.group_id:
            return present
        return present + (f", joining {self.eventual_group_id}" if self.eventual_group_id else ", leaving")


def own_accounts(actor: Actor, now: datetime) -> list[OwnAccount]:
    today = selectors.own_group_ids(actor, now.date())
    eventually = selectors.own_group_ids(actor, selectors.EVENTUALLY)
    return [
        OwnAccount(symbol, description, today.get(symbol), eventually.get(symbol))
        for symbol, description in accounts_of(actor)
        .filter(closed_at=None)
        .values_list("symbol", "description")
    ]


class TickedField(forms.MultipleChoiceField):
    """Tick boxes for the firm's own accounts."""

    def valid_value(self, value: str) -> bool:
        """Accepts any symbol, since ticked ones are checked later with the typed ones."""
        return True


def _typed_field(label: str, help_text: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=f"{help_text} Separate symbols with spaces, commas or new lines.",
        required=False,
        max_length=MAX_PASTE_LENGTH,
        error_messages={"max_length": f"A box of accounts takes at most {MAX_PASTE_LENGTH:,} characters."},
        widget=forms.Textarea(attrs={"rows": 2, "spellcheck": "false", "autocapitalize": "characters"}),
    )


class FilingForm(forms.Form):
    """What the enable and disable forms share: entries, pages of them, the permit and the start date.

    `entries` are the whole form. Those on the page have fields, and the rest ride in two hidden ones.
    """

    kind: ClassVar[Kind]

    def __init__(
        self,
        actor: Actor,
        now: datetime,
        entries: list[Entry],
        posted: QueryDict,
        *,
        judged: bool,
        showing: int = 0,
    ) -> None:
        """Builds the fields for `entries`.

        Only a form that is `judged` shows errors: not one that is still being filled in.

        `showing` is the index of an entry that must be on the page.
        """
        self.firm, self.now = actor.require_principal(), now
        self.entries, self._is_cut = within_limits(entries)
        self.permits = list(self.firm.permits.values_list("number", flat=True)[: pickers.MAX_OPTIONS + 1])
        self.offered = self.worth_offering(own_accounts(actor, now))
        boxes = len(self.offered) * min(len(entries), GROUPS_PER_PAGE)
        self.tickable = self.offered if boxes <= MAX_TICK_BOXES else []
        self._common = {
            name: posted.get(name, "").strip()[:MAX_FIELD_LENGTH] for name in ("permit", "start_date")
        }
        self._judged = judged or self._is_cut
        self._lay_out(showing)

    def _lay_out(self, showing: int) -> None:
        """Makes the form afresh, with fields for the page that holds this entry."""
        first = min(max(showing, 0), len(self.entries) - 1) // GROUPS_PER_PAGE * GROUPS_PER_PAGE
        self.on_page = range(first, min(first + GROUPS_PER_PAGE, len(self.entries)))
        carried = {"earlier": pack(self.entries[:first]), "later": pack(self.entries[self.on_page.stop :])}
        values: dict[str, Any] = self._common | carried
        symbols = {account.symbol for account in self.tickable}
        for index in self.on_page:
            values |= self.entries[index].values(self.prefix_of(index), symbols)
        super().__init__(values if self._judged else None, initial=values)
        if len(self.permits) > 1:
            listed = self.permits if len(self.permits) <= pickers.MAX_OPTIONS else None
            self.fields["permit"] = forms.CharField(
                label="Trading permit",
                widget=pickers.code_widget(listed, "Choose a permit"),
                error_messages={"required": "Choose the trading permit that this request is made under."},
            )
        for index in self.on_page:
            self.fields |= {self.prefix_of(index) + name: each for name, each in self.entry_fields().items()}
        if self.has_pages:
            self.fields |= {name: forms.Field(required=False, widget=forms.HiddenInput) for name in carried}
        self.fields["start_date"] = forms.DateField(
            label="Later start date (optional)",
            help_text="Leave this empty to start as soon as possible. "
            "If the exchange is closed on the date you give, it starts on the next trading day.",
            required=False,
            widget=DateInput,
            error_messages={"invalid": "Enter a real start date, or leave it empty."},
        )

    @property
    def has_pages(self) -> bool:
        return len(self.entries) > GROUPS_PER_PAGE

    @staticmethod
    def prefix_of(index: int) -> str:
        return f"g{index}-"

    @classmethod
    def entries_in(cls, posted: QueryDict) -> list[Entry]:
        entries = unpack(posted.get("earlier", ""))
        entries.append(Entry.posted(posted, cls.prefix_of(len(entries))))
        while f"{cls.prefix_of(len(entries))}typed" in posted:
            entries.append(Entry.posted(posted, cls.prefix_of(len(entries))))
        return entries + unpack(posted.get("later", ""))

    def clean(self) -> None:
        limit = f"A request lists at most {validation.MAX_ACCOUNTS:,} accounts in {MAX_GROUPS:,} groups."
        if self._is_cut:
            self.add_error(None, f"{limit} This form was longer, so its end is cut off. Split it into parts.")
        elif len(self.entries) > MAX_GROUPS:
            self.add_error(None, f"{limit} Remove a group, and file it in another request.")

    def worth_offering(self, accounts: list[OwnAccount]) -> list[OwnAccount]:
        """Which of the firm's accounts get a tick box."""
        return accounts

    def entry_fields(self) -> dict[str, forms.Field]:
        raise NotImplementedError

    def listing(self) -> dict[str, Any]:
        """The service's `groups` or `accounts` argument."""
        raise NotImplementedError

    def blocks(self) -> Iterator[dict[str, Any]]:
        """Each entry's fields, for the template."""
        names = list(self.entry_fields())
        for index in self.on_page:
            fields = {name: self[self.prefix_of(index) + name] for name in names}
            ticked = set(self.entries[index].own)
            yield fields | {"index": index, "place": validation.ordinal(index + 1), "ticked": ticked}

    def arguments(self) -> dict[str, Any]:
        return self.listing() | {name: self.cleaned_data.get(name) for name in ("start_date", "permit")}

    def propose(self) -> Proposal | None:
        """What filing the form would do. None if it has errors, which it then holds."""
        if not self.is_valid():
            return None
        try:
            answers = proposals.read_answers(validation.Problems(), self.firm, self.kind, **self.arguments())
            return proposals.propose(answers, self.now)
        except ValidationError as refusal:
            faults = [(name, error) for name, errors in refusal.error_dict.items() for error in errors]
            at_fault = [int(error.code.split("-")[0]) for _, error in faults if error.code]
            if at_fault and not any(index in self.on_page for index in at_fault):
                self._lay_out(at_fault[0])
            for name, error in faults:
                self.add_error(self._field_at_fault(name, error.code), error)
            return None

    def _field_at_fault(self, name: str, code: str | None) -> str | None:
        if name == "accounts":
            code = "0-accounts"
        if code is None:
            return name if name in self.fields else None
        index, part = code.split("-")
        if int(index) not in self.on_page:
            return None
        if part != "default_action":
            about_typing = part == "accounts" and self.entries[int(index)].typed.strip()
            part = "typed" if about_typing or not self.tickable else "own"
        return self.prefix_of(int(index)) + part


class EnableForm(FilingForm):
    kind = Kind.ENABLE

    def entry_fields(self) -> dict[str, forms.Field]:
        if self.tickable:
            typed = _typed_field(
                "Other accounts (optional)",
                "Type or paste another firm's accounts, or more of your own. Another firm must sign too.",
            )
        else:
            typed = _typed_field("Accounts", "Type or paste them. Any other firm named must sign too.")
        return {
            "id": forms.CharField(required=False, max_length=19, widget=forms.HiddenInput),
            "own": TickedField(label="Your accounts", required=False),
            "typed": typed,
            "default_action": forms.ChoiceField(required=False, choices=Action.choices),
        }

    def listing(self) -> dict[str, Any]:
        return {
            "groups": [
                {"id": entry.id, "accounts": entry.symbols, "default_action": entry.default_action}
                for entry in self.entries
            ]
        }


class DisableForm(FilingForm):
    kind = Kind.DISABLE

    @classmethod
    def entries_in(cls, posted: QueryDict) -> list[Entry]:
        return [Entry.posted(posted, cls.prefix_of(0))]

    def worth_offering(self, accounts: list[OwnAccount]) -> list[OwnAccount]:
        return [account for account in accounts if account.group_id or account.eventual_group_id]

    def entry_fields(self) -> dict[str, forms.Field]:
        label = "Or type or paste accounts" if self.tickable else "Accounts to take out of their groups"
        return {
            "own": TickedField(label="Accounts to take out of their groups", required=False),
            "typed": _typed_field(label, "Only the firm's own."),
        }

    def listing(self) -> dict[str, Any]:
        return {"accounts": self.entries[0].symbols}
