"""The form that takes pasted accounts to look up."""

from typing import Any

from django import forms

from core.wording import shortened
from mtp import validation
from mtp.forms.entries import MAX_CHARACTERS
from mtp.forms.filters import DayForm


class LookupForm(DayForm):
    accounts = forms.CharField(
        max_length=MAX_CHARACTERS,
        widget=forms.Textarea(attrs={"rows": 5, "spellcheck": "false", "autocapitalize": "characters"}),
        help_text=f"Up to {validation.MAX_ACCOUNTS:,} symbols, parted by spaces, commas or new lines.",
        error_messages={
            "required": "Enter at least one account.",
            "max_length": f"That is too much text. Paste at most {validation.MAX_ACCOUNTS:,} symbols.",
        },
    )
    field_order = ["accounts", "on"]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # A browser would cut a longer paste short without a word, and the answer would seem to be whole.
        del self.fields["accounts"].widget.attrs["maxlength"]

    def clean_accounts(self) -> list[str]:
        symbols = validation.split_symbols(self.cleaned_data["accounts"])
        if not symbols:
            raise forms.ValidationError(self.fields["accounts"].error_messages["required"])
        if len(symbols) > validation.MAX_ACCOUNTS:
            raise forms.ValidationError(
                f"Enter at most {validation.MAX_ACCOUNTS:,} accounts at a time. There are {len(symbols):,}."
            )
        if long := next((each for each in symbols if len(each) > validation.MAX_TYPED_SYMBOL_LENGTH), ""):
            raise forms.ValidationError(
                f"“{shortened(long, validation.MAX_TYPED_SYMBOL_LENGTH)}” is too long to be an account."
            )
        return symbols
