"""The form that adds or changes a security. The model validates it, as it does the admin's."""

import hashlib
from typing import Any

from django import forms

from core.forms import DayField
from core.number_fields import WholeNumberField
from core.services import describe
from market.models import MAX_ROUND_LOT, Security
from market.symbols import objection_to_listing

_ROUND_LOT_RULE = f"Enter the round lot as a whole number of shares, from 1 to {MAX_ROUND_LOT:,}."


class SecurityForm(forms.ModelForm):
    round_lot = WholeNumberField(
        label="Round lot, in shares",
        help_text="Fewer shares at a price are not quoted. It is usually 100.",
        initial=100,
        min_value=1,
        max_value=MAX_ROUND_LOT,
        error_messages=dict.fromkeys(("required", "invalid", "min_value", "max_value"), _ROUND_LOT_RULE),
    )
    first_trading_day = DayField(
        label="First trading day (optional)", required=False, help_text="Leave it empty to trade at once."
    )
    last_trading_day = DayField(
        label="Last trading day (optional)",
        required=False,
        help_text="It trades until the end of that day, and takes no order from the next open.",
    )
    # Of the security as the page showed it, so that saving cannot undo a colleague's change unawares.
    seen = forms.CharField(required=False, max_length=64, widget=forms.HiddenInput)

    class Meta:
        model = Security
        fields = ["symbol", "name", "round_lot", "listed", "first_trading_day", "last_trading_day"]
        labels = {"listed": "Listed here"}
        help_texts = {
            "symbol": "It cannot be changed later.",
            "listed": "This exchange is its primary market, and so declares its trading pauses.",
        }
        error_messages = {
            "symbol": {
                "required": "Enter the symbol.",
                "invalid": "Use capital letters, digits and marks as in BRK.B or ABR$D, and no space.",
                "unique": "There is already a security with this symbol.",
            },
            "name": {"required": "Enter the security's name."},
        }

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._before = describe(self.instance)
        self.initial["seen"] = hashlib.sha256(repr(self._before).encode()).hexdigest()
        if self.instance.pk:
            del self.fields["symbol"]
        else:
            del self.fields["last_trading_day"]

    def clean_symbol(self) -> str:
        if objection := objection_to_listing(self.cleaned_data["symbol"]):
            raise forms.ValidationError(objection)
        return self.cleaned_data["symbol"].upper()

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("seen", "") not in ("", self.initial["seen"]):
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["seen"] = self.initial["seen"]
            raise forms.ValidationError(
                "Someone changed this security after you opened the page. It now shows their change. "
                "Check your answers against it, and save again."
            )

    @property
    def changes_anything(self) -> bool:
        return describe(self.instance) != self._before
