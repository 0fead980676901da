"""The enable and disable forms. They gather what was typed; `proposals` judges it, as it does for REST.

Each button posts the whole form back, so adding a group or returning from check-your-answers needs no
JavaScript. drafts.py keeps each page for the browser's history.
"""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import QueryDict

from accounts.actors import Actor
from accounts.models import TradingAccount
from core import pickers
from core.forms import DateInput
from mtp import exhibits, proposals, validation
from mtp.changes import Groups
from mtp.forms import choices
from mtp.forms.drafts import Draft
from mtp.forms.entries import MAX_GROUPS, Entry, pack, unpack
from mtp.models import Action, Kind
from mtp.proposals import Answers, Proposal

GROUPS_PER_PAGE = 20
# Beyond this many tick boxes on a page, accounts are searched for, typed or pasted instead.
MAX_TICK_BOXES = 1_000
# Of a permit, a date or a search, as it is shown again.
MAX_FIELD_LENGTH = 100
# A box of accounts grows with what it holds, by a row for about this many characters.
ROW_LENGTH, MAX_ROWS = 60, 12
MAX_PASTE_LENGTH = validation.MAX_ACCOUNTS * 16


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
        widget=forms.Textarea(attrs={"spellcheck": "false", "autocapitalize": "characters"}),
    )


class FilingForm(forms.Form):
    """What the enable and disable forms share: entries, pages of them, the permit and the start date.

    `entries` are the whole form. Those on the page have fields, and the rest ride in two hidden ones.
    """

    kind: ClassVar[Kind]
    # Whether a search matched more accounts than are shown.
    found_more = False

    def __init__(self, actor: Actor, now: datetime, draft: Draft) -> None:
        """Builds the fields of a draft. One that is still being filled in shows no errors."""
        self.actor, self.firm, self.now = actor, actor.require_principal(), now
        self.draft = draft.bounded()
        self.entries = self.draft.entries
        self.permits = list(self.firm.permits.values_list("number", flat=True)[: pickers.MAX_OPTIONS + 1])
        self._offer_accounts()
        self._lay_out(draft.showing)

    def _offer_accounts(self) -> None:
        """Chooses the accounts that get a tick box: all that are worth one, or else those searched for."""
        accounts, today = choices.open_accounts(self.actor), self.now.date()
        self.is_small_firm = choices.are_few(accounts)
        worth = self.worth_offering(accounts)
        self.tickable = choices.with_standing(worth, today) if self.is_small_firm else []
        boxes = len(self.tickable) * min(len(self.entries), GROUPS_PER_PAGE)
        self.has_search = not self.is_small_firm or boxes > MAX_TICK_BOXES
        if self.has_search:
            words = self.draft.find.replace("\0", "")
            matches = choices.with_standing(choices.found(worth, words), today) if words else []
            self.tickable, self.found_more = matches[: choices.MAX_FOUND], len(matches) > choices.MAX_FOUND
            symbols = {account.symbol for account in self.tickable}
            self.entries = [entry.ticking(symbols) for entry in self.entries]

    def _lay_out(self, showing: int) -> None:
        """Makes the form afresh, with fields for the page that holds this entry."""
        first = min(max(showing, 0), len(self.entries) - 1) // GROUPS_PER_PAGE * GROUPS_PER_PAGE
        self.on_page = range(first, min(first + GROUPS_PER_PAGE, len(self.entries)))
        carried = {"earlier": pack(self.entries[:first]), "later": pack(self.entries[self.on_page.stop :])}
        values: dict[str, Any] = {"permit": self.draft.permit, "start_date": self.draft.start_date, **carried}
        symbols = {account.symbol for account in self.tickable}
        for index in self.on_page:
            values |= self.entries[index].values(self.prefix_of(index), symbols)
        super().__init__(values if self.draft.judged or self.draft.is_cut else None, initial=values)
        if len(self.permits) > 1:
            listed = self.permits if len(self.permits) <= pickers.MAX_OPTIONS else None
            self.fields["permit"] = forms.CharField(
                label="Trading permit",
                widget=pickers.code_widget(listed, "Choose a permit"),
                error_messages={"required": "Choose the trading permit that this request is made under."},
            )
        for index in self.on_page:
            self.fields |= {self.prefix_of(index) + name: each for name, each in self.entry_fields().items()}
            box = f"{self.prefix_of(index)}typed"
            self.fields[box].widget.attrs["rows"] = min(2 + len(values[box]) // ROW_LENGTH, MAX_ROWS)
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

    @classmethod
    def draft_in(cls, posted: QueryDict) -> Draft:
        """The page as it was when a button was pressed."""
        typed = {
            name: posted.get(name, "").strip()[:MAX_FIELD_LENGTH] for name in ("permit", "start_date", "find")
        }
        return Draft(
            cls.entries_in(posted),
            permit=typed["permit"],
            start_date=typed["start_date"],
            find=typed["find"],
            showing=len(unpack(posted.get("earlier", ""))),
        )

    def clean(self) -> None:
        limit = f"A request lists at most {validation.MAX_ACCOUNTS:,} accounts in {MAX_GROUPS:,} groups."
        if self.draft.is_cut:
            self.add_error(None, f"{limit} This form was longer, so its end is cut off. Split it into parts.")
        elif len(self.entries) > MAX_GROUPS:
            self.add_error(None, f"{limit} Remove a group, and file it in another request.")

    def worth_offering(self, accounts: QuerySet[TradingAccount]) -> QuerySet[TradingAccount]:
        """Which of the firm's accounts can get a tick box."""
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

    def answers(self) -> Answers | None:
        """The form as the service will read it. None if it has errors, and it then holds every one."""
        if not self.is_bound or self.draft.is_cut or len(self.entries) > MAX_GROUPS:
            return None
        problems = validation.Problems()
        if not self.is_valid():
            proposals.note_faults(problems, self.firm, self.kind, **self.arguments())
            self._show(problems.by_field())
            return None
        try:
            return proposals.read_answers(problems, self.firm, self.kind, **self.arguments())
        except ValidationError as refusal:
            self._show(refusal.error_dict)
            return None

    def propose(self, answers: Answers) -> Proposal | None:
        """What filing the form would do. None if it has errors, which it then holds."""
        try:
            return proposals.propose(answers, self.now)
        except ValidationError as refusal:
            self._show(refusal.error_dict)
            return None

    def _show(self, by_field: dict[str, list[ValidationError]]) -> None:
        """Puts each fault beside its field, on a page that has one. A field's own error is not repeated."""
        faults = [(name, error) for name, errors in by_field.items() for error in errors]
        at_fault = [place[0] for _, error in faults if (place := validation.place_of(error))]
        if at_fault and not any(index in self.on_page for index in at_fault):
            self._lay_out(at_fault[0])
        refused = set(self.errors)
        for name, error in faults:
            if (field := self._field_at_fault(name, error)) not in refused:
                self.add_error(field, error)

    def _field_at_fault(self, name: str, error: ValidationError) -> str | None:
        place = (0, "accounts") if name == "accounts" else validation.place_of(error)
        if place is None:
            return name if name in self.fields else None
        index, part = place
        if index not in self.on_page:
            return None
        if part != "default_action":
            typed = self.initial[f"{self.prefix_of(index)}typed"]
            part = "typed" if (part == "accounts" and typed) or not self.tickable else "own"
        return self.prefix_of(index) + part


class EnableForm(FilingForm):
    kind = Kind.ENABLE
    where_mtp_does_not_apply = exhibits.WHERE_MTP_DOES_NOT_APPLY

    @property
    def offers_existing(self) -> bool:
        return bool(self.other_groups or self.draft.unknown_group) or not self.is_small_firm

    @cached_property
    def other_groups(self) -> Groups:
        """The firm's groups that are not in the form yet. A large firm's are not listed."""
        if not self.is_small_firm:
            return []
        listed = {entry.id for entry in self.entries}
        return [group for group in choices.groups_to_change(self.actor) if str(group.id) not in listed]

    def entry_fields(self) -> dict[str, forms.Field]:
        if self.tickable and self.has_search:
            typed = _typed_field(
                "More accounts", "These are in the group too. Another firm must sign if you name its account."
            )
        elif self.tickable:
            typed = _typed_field(
                "Other accounts (optional)",
                "Type or paste another firm's accounts, or more of your own. That firm must then sign too.",
            )
        else:
            typed = _typed_field(
                "Accounts",
                "Type or paste every account that should be in the group. "
                "Another firm must sign if you name its account.",
            )
        return {
            "id": forms.CharField(required=False, max_length=19, widget=forms.HiddenInput),
            "own": TickedField(
                label="Accounts found" if self.has_search else "Your accounts", required=False
            ),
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

    def worth_offering(self, accounts: QuerySet[TradingAccount]) -> QuerySet[TradingAccount]:
        return choices.in_a_group(accounts, self.now.date())

    def entry_fields(self) -> dict[str, forms.Field]:
        label = (
            "Type or paste more accounts (optional)"
            if self.tickable
            else "Accounts to take out of their groups"
        )
        return {
            "own": TickedField(label="Accounts to take out of their groups", required=False),
            "typed": _typed_field(label, "Only the firm's own."),
        }

    def listing(self) -> dict[str, Any]:
        return {"accounts": self.entries[0].symbols}
