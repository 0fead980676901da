"""The forms that set and lift a kill switch."""

from typing import Any

from django import forms

from accounts.actors import Actor
from accounts.models import Firm
from core import limits, pasted
from core.forms import ReasonForm
from core.pickers import RecordField
from market.services.kill_switches import MAX_ACCOUNTS


class ScopeForm(ReasonForm):
    """Asks which accounts, and why. All of them must be chosen outright, and never by an empty box."""

    scope = forms.ChoiceField(
        label="Which accounts?",
        widget=forms.RadioSelect,
        choices=[("all", "All of them"), ("some", "Only those below")],
        error_messages={"required": "Choose all of the accounts, or only some."},
    )
    accounts = forms.CharField(
        required=False,
        max_length=MAX_ACCOUNTS * (limits.MAX_SYMBOL_LENGTH + 4),
        widget=forms.Textarea(attrs={"rows": 2, "autocapitalize": "characters", "spellcheck": "false"}),
        help_text="Their symbols, with spaces, commas or new lines between them.",
    )
    field_order = ["firm", "scope", "accounts", "reason"]

    def clean(self) -> None:
        scope, symbols = (
            self.cleaned_data.pop("scope", ""),
            pasted.words(self.cleaned_data.get("accounts", "")),
        )
        self.cleaned_data["accounts"] = [each.upper() for each in symbols] if scope == "some" else None
        if scope == "some" and not symbols and "accounts" not in self.errors:
            self.add_error("accounts", "Enter at least one account.")
        if scope == "all" and symbols:
            self.add_error("accounts", "Clear this box, or choose “Only those below”.")


class StopForm(ScopeForm):
    def __init__(self, actor: Actor, **options: Any) -> None:
        super().__init__(**options)
        choices = [("all", "The whole firm"), ("some", "Only those below")]
        self.fields["scope"].choices = choices  # type: ignore[attr-defined]
        self.fields["reason"].widget.attrs["rows"] = 2
        if actor.is_staff:
            self.fields["firm"] = RecordField(
                Firm.objects.all(),
                named_by="name",
                empty_label="Choose a firm",
                error_messages={"required": "Choose the firm."},
            )
            self.order_fields(self.field_order)
        else:
            self.fields["reason"].help_text = "It goes to the firm's principals and to Trading Operations."

    def clean_firm(self) -> str:
        return self.cleaned_data["firm"].name
