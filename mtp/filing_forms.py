"""The enable and disable forms. They gather what was typed; `proposals` judges it, as it does for REST.

Nothing is kept on the server before signing. Each button posts the whole form back, so adding a group
or returning from check-your-answers needs no JavaScript, and two tabs cannot disturb each other.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from accounts.actors import Actor
from accounts.selectors import accounts_of
from core.forms import DateInput
from mtp import inputs, proposals, selectors
from mtp.models import Action, Kind
from mtp.pictures import Grouping
from mtp.proposals import Proposal

# Each group posts up to three fields besides its accounts, and Django bounds the fields of one post.
MOST_GROUPS = inputs.MOST_ACCOUNTS // 2
# Beyond this many tick boxes on a page, accounts are typed or pasted instead.
MOST_TICK_BOXES = 4_000
LONGEST_PASTE = inputs.MOST_ACCOUNTS * 16


@dataclass(frozen=True)
class OwnAccount:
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
    def valid_value(self, value: str) -> bool:
        """Ticked symbols are judged with the typed ones."""
        return True


def _typed_field(label: str, help_text: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=f"{help_text} Separate symbols with spaces, commas or new lines.",
        required=False,
        max_length=LONGEST_PASTE,
        widget=forms.Textarea(attrs={"rows": 2, "spellcheck": "false", "autocapitalize": "characters"}),
    )


@dataclass
class Entry:
    """What has been typed for one group, or for a disable request's accounts."""

    id: str = ""
    own: list[str] = field(default_factory=list)
    typed: str = ""
    default_action: str = ""

    @classmethod
    def posted(cls, data: QueryDict, prefix: str) -> "Entry":
        return cls(
            id=data.get(f"{prefix}id", ""),
            own=data.getlist(f"{prefix}own"),
            typed=data.get(f"{prefix}typed", ""),
            default_action=data.get(f"{prefix}default_action", ""),
        )

    @classmethod
    def of(cls, group: Grouping) -> "Entry":
        return cls(id=str(group.id), own=group.symbols, default_action=group.default_action)

    def values(self, prefix: str, tickable: set[str]) -> dict[str, Any]:
        """A symbol with no tick box goes into the text box, so that none is lost."""
        boxless = " ".join(symbol for symbol in self.own if symbol not in tickable)
        return {
            f"{prefix}id": self.id,
            f"{prefix}own": [symbol for symbol in self.own if symbol in tickable],
            f"{prefix}typed": f"{boxless} {self.typed}".strip(),
            f"{prefix}default_action": self.default_action,
        }


class FilingForm(forms.Form):
    kind: ClassVar[Kind]

    def __init__(
        self, actor: Actor, now: datetime, entries: list[Entry], posted: QueryDict, *, judged: bool
    ) -> None:
        """Only a form that is `judged` shows errors: not one that is still being filled in."""
        self.firm, self.now, self.entries = actor.require_principal(), now, entries
        self.permits = list(self.firm.permits.values_list("number", flat=True))
        self.offered = self.worth_offering(own_accounts(actor, now))
        self.tickable = self.offered if len(self.offered) * len(entries) <= MOST_TICK_BOXES else []
        symbols = {account.symbol for account in self.tickable}
        values = {name: posted.get(name, "") for name in ("permit", "start_date")}
        for index, entry in enumerate(entries):
            values |= entry.values(self.prefix_of(index), symbols)
        super().__init__(values if judged else None, initial=values)
        if len(self.permits) > 1:
            self.fields["permit"] = forms.ChoiceField(
                label="Trading permit",
                choices=[("", "Choose a permit"), *((number, number) for number in self.permits)],
                error_messages={"required": "Choose the trading permit that this request is made under."},
            )
        for index in range(len(entries)):
            self.fields |= {self.prefix_of(index) + name: each for name, each in self.entry_fields().items()}
        self.fields["start_date"] = forms.DateField(
            label="Later start date (optional)",
            help_text="Leave this empty to start as soon as possible. "
            "If the exchange is closed on the date you give, it starts on the next trading day.",
            required=False,
            widget=DateInput,
            error_messages={"invalid": "Enter a real start date, or leave it empty."},
        )

    @staticmethod
    def prefix_of(index: int) -> str:
        return f"g{index}-"

    @classmethod
    def entries_in(cls, posted: QueryDict) -> list[Entry]:
        count = 1
        while count < MOST_GROUPS and f"{cls.prefix_of(count)}typed" in posted:
            count += 1
        return [Entry.posted(posted, cls.prefix_of(index)) for index in range(count)]

    def worth_offering(self, accounts: list[OwnAccount]) -> list[OwnAccount]:
        return accounts

    def entry_fields(self) -> dict[str, forms.Field]:
        raise NotImplementedError

    def listing(self) -> dict[str, Any]:
        """The service's `groups` or `accounts` argument."""
        raise NotImplementedError

    def blocks(self) -> Iterator[dict[str, Any]]:
        """Each entry's fields, for the template."""
        names = list(self.entry_fields())
        for index, entry in enumerate(self.entries):
            fields = {name: self[self.prefix_of(index) + name] for name in names}
            yield fields | {"index": index, "place": inputs.ordinal(index + 1), "ticked": set(entry.own)}

    def symbols(self, index: int) -> list[str]:
        prefix = self.prefix_of(index)
        return self.cleaned_data[f"{prefix}own"] + inputs.split_symbols(self.cleaned_data[f"{prefix}typed"])

    def arguments(self) -> dict[str, Any]:
        return self.listing() | {name: self.cleaned_data.get(name) for name in ("start_date", "permit")}

    def propose(self) -> Proposal | None:
        """None if the form has errors, which it then holds."""
        if not self.is_valid():
            return None
        try:
            answers = proposals.read_answers(inputs.Problems(), self.firm, self.kind, **self.arguments())
            return proposals.propose(answers, self.now)
        except ValidationError as refusal:
            for name, errors in refusal.error_dict.items():
                for error in errors:
                    self.add_error(self._field_at_fault(name, error.code), error)
            return None

    def _field_at_fault(self, name: str, code: str | None) -> str | None:
        if name == "accounts":
            code = "0-accounts"
        if code is None:
            return name if name in self.fields else None
        index, part = code.split("-")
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
                {
                    "id": self.cleaned_data[f"{self.prefix_of(index)}id"],
                    "accounts": self.symbols(index),
                    "default_action": self.cleaned_data[f"{self.prefix_of(index)}default_action"],
                }
                for index in range(len(self.entries))
            ]
        }


class DisableForm(FilingForm):
    kind = Kind.DISABLE

    @classmethod
    def entries_in(cls, posted: QueryDict) -> list[Entry]:
        return super().entries_in(posted)[:1]

    def worth_offering(self, accounts: list[OwnAccount]) -> list[OwnAccount]:
        return [account for account in accounts if account.group_id or account.eventual_group_id]

    def entry_fields(self) -> dict[str, forms.Field]:
        label = "Or type or paste accounts" if self.tickable else "Accounts to take out of their groups"
        return {
            "own": TickedField(label="Accounts to take out of their groups", required=False),
            "typed": _typed_field(label, "Only the firm's own."),
        }

    def listing(self) -> dict[str, Any]:
        return {"accounts": self.symbols(0)}
