from typing import Any

from django import forms

from accounts.actors import Actor
from accounts.selectors import accounts_of
from core import calendar
from core.forms import DateInput
from market import words
from market.models import Order


def shares_field(**options: Any) -> forms.IntegerField:
    rule = f"Enter a whole number of shares, from 1 to {words.MOST_SHARES:,}."
    return forms.IntegerField(
        min_value=1,
        max_value=words.MOST_SHARES,
        widget=forms.TextInput(attrs={"inputmode": "numeric"}),
        error_messages=dict.fromkeys(("required", "invalid", "min_value", "max_value"), rule),
        **options,
    )


class PriceField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=32, widget=forms.TextInput(attrs={"inputmode": "decimal"}), **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").removeprefix("$")


class TicketForm(forms.Form):
    # Made when the form is shown, so pressing the button twice places one order.
    client_order_id = forms.CharField(max_length=64, widget=forms.HiddenInput)
    account = forms.ChoiceField(error_messages={"required": "Choose an account."})
    symbol = forms.CharField(
        max_length=12,
        widget=forms.TextInput(attrs={"list": "securities", "autocomplete": "off"}),
        error_messages={"required": "Enter the security's symbol."},
    )
    side = forms.ChoiceField(choices=words.SIDES.items())
    qty = shares_field(label="Shares")
    type = forms.ChoiceField(label="Order type", choices=[("limit", "Limit"), ("market", "Market")])
    price = PriceField(label="Limit price, in dollars", required=False)
    tif = forms.ChoiceField(label="Time in force", choices=words.TIMES_IN_FORCE.items())
    capacity = forms.ChoiceField(choices=words.CAPACITIES.items())
    mtp = forms.ChoiceField(
        label="MTP action", required=False, choices=[("", "The group's default"), *words.MTP_CODES.items()]
    )
    sublevel = forms.RegexField(
        words.SUBLEVEL,
        label="MTP sublevel (optional)",
        required=False,
        strip=True,
        error_messages={"invalid": words.SUBLEVEL_RULE},
    )

    def __init__(self, actor: Actor, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        account = self.fields["account"]
        assert isinstance(account, forms.ChoiceField)
        account.choices = [(symbol, symbol) for symbol in accounts_of(actor).values_list("symbol", flat=True)]

    def clean_symbol(self) -> str:
        return self.cleaned_data["symbol"].upper()

    def clean(self) -> None:
        # A forgotten price must never turn a limit order into a market order.
        kind, price = self.cleaned_data.get("type"), self.cleaned_data.get("price")
        if kind == "limit" and price == "":
            self.add_error("price", "Enter a limit price, or choose a market order.")
        if kind == "market" and price:
            self.add_error("price", "A market order has no price. Clear it, or choose a limit order.")

    def terms(self) -> dict[str, Any]:
        return {
            key: value for key, value in self.cleaned_data.items() if key not in ("client_order_id", "type")
        }


class ReplaceForm(forms.Form):
    qty = shares_field(label="Total shares, filled ones included")
    price = PriceField(label="Limit price, in dollars", error_messages={"required": "Enter a limit price."})


class OrderFilterForm(forms.Form):
    symbol = forms.CharField(max_length=12, required=False)
    account = forms.CharField(max_length=12, required=False)
    status = forms.ChoiceField(choices=[("", "Any"), *Order.Status.choices], required=False)


class ClosureForm(forms.Form):
    day = forms.DateField(
        widget=DateInput, validators=[calendar.validate_day], error_messages={"required": "Enter the day."}
    )
    reason = forms.CharField(
        max_length=200, error_messages={"required": "Say why the exchange will be closed."}
    )
