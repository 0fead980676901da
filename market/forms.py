"""The order ticket, the cross ticket, and the form that changes an order."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

from django import forms

import engine
from accounts.actors import Actor
from accounts.models import TradingAccount
from accounts.selectors import accounts_of
from core import calendar, limits, pickers
from core.forms import DayField, altered
from core.lists import ListForm
from core.number_fields import PriceField, WholeNumberField
from market import labels, order_terms, symbols
from market.models import Order
from market.widgets import SecurityInput

MAX_ACCOUNTS_NAMED = 10
FLAG_MEANINGS = {
    "chx_only": "stay here, at a less aggressive price if another market's quote is in the way",
    "post_only": "cancel rather than trade with an order in the book",
    "iso": "my firm is taking the better quotes on other markets",
    "do_not_route": "cancel rather than go to another market",
    "cancel_on_snap": "cancel rather than take part in an auction",
    "cancel_on_halt": "cancel if trading is halted",
    "snap_minimum": "call the auction off unless the least Start SNAP size would trade",
    "snap_no_join": "cancel if an auction is already on",
}


def shares_field(least: int = 1, **options: Any) -> forms.IntegerField:
    rule = f"Enter a whole number of shares, from {least} to {engine.limits.MAX_QTY:,}."
    return WholeNumberField(
        min_value=least,
        max_value=engine.limits.MAX_QTY,
        error_messages=dict.fromkeys(("required", "invalid", "min_value", "max_value"), rule),
        **options,
    )


class AccountField(forms.CharField):
    """One of the firm's open accounts: chosen from a list, or typed if the firm has many."""

    default_error_messages = {"required": "Choose an account."}

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=limits.MAX_SYMBOL_LENGTH, **options)
        self.open_accounts = TradingAccount.objects.none()

    def clean(self, value: Any) -> str:
        symbol = super().clean(value).upper()
        if not self.open_accounts.filter(symbol=symbol).exists():
            raise forms.ValidationError(f"{symbol} is not one of the firm's open accounts.")
        return symbol


def sublevel_field() -> forms.RegexField:
    return forms.RegexField(
        order_terms.SUBLEVEL,
        label="MTP sublevel (optional)",
        required=False,
        strip=True,
        error_messages={"invalid": limits.SUBLEVEL_RULE},
    )


def flags_field(*flags: str, label: str = "Modifiers") -> forms.MultipleChoiceField:
    choices = [(flag, f"{labels.FLAGS[flag]}: {FLAG_MEANINGS[flag]}") for flag in flags]
    return forms.MultipleChoiceField(
        label=label, choices=choices, required=False, widget=forms.CheckboxSelectMultiple
    )


class OrderEntryForm(forms.Form):
    # Made when the form is shown, so pressing the button twice places one order.
    client_order_id = forms.CharField(max_length=limits.MAX_ORDER_ID_LENGTH, widget=forms.HiddenInput)
    symbol = forms.CharField(
        max_length=limits.MAX_SYMBOL_LENGTH,
        widget=SecurityInput(only_trading=True, autocomplete="off"),
        error_messages={
            "required": "Enter the security's symbol.",
            "max_length": "Enter the security's symbol, which has at most %(limit_value)d characters.",
        },
    )

    def __init__(self, actor: Actor, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.accounts = accounts_of(actor).filter(closed_at=None)
        codes = pickers.if_few(self.accounts.values_list("symbol", flat=True))
        for field in self.fields.values():
            if isinstance(field, AccountField):
                field.open_accounts, field.widget = self.accounts, pickers.code_widget(codes)

    @cached_property
    def chx_only_accounts(self) -> list[str]:
        """The first few accounts whose limit orders default to CHX Only, and a count of the rest."""
        codes = self.accounts.filter(chx_only_default=True).values_list("symbol", flat=True)
        first = list(codes[:MAX_ACCOUNTS_NAMED])
        more = codes.count() - len(first) if len(first) == MAX_ACCOUNTS_NAMED else 0
        return [*first, f"and {more:,} more"] if more else first

    def clean_symbol(self) -> str:
        if objection := symbols.objection(self.cleaned_data["symbol"]):
            raise forms.ValidationError(objection)
        return self.cleaned_data["symbol"].upper()

    def terms(self) -> dict[str, Any]:
        return {
            key: value for key, value in self.cleaned_data.items() if key not in ("client_order_id", "type")
        }


class CrossForm(OrderEntryForm):
    buy_account = AccountField(label="Buying account")
    sell_account = AccountField(label="Selling account")
    qty = shares_field(label="Shares")
    price = PriceField(label="Price, in dollars", error_messages={"required": "Enter the price."})
    flags = flags_field("iso")


class TicketForm(OrderEntryForm):
    account = AccountField()
    side = forms.ChoiceField(choices=labels.SIDES.items())
    qty = shares_field(label="Shares")
    type = forms.ChoiceField(label="Order type", choices=[("limit", "Limit"), ("market", "Market")])
    price = PriceField(label="Limit price, in dollars", required=False)
    tif = forms.ChoiceField(label="Time in force", choices=labels.TIMES_IN_FORCE.items())
    capacity = forms.ChoiceField(choices=labels.CAPACITY_MEANINGS.items())
    mtp = forms.ChoiceField(
        label="MTP action", required=False, choices=[("", "The group's default"), *labels.MTP_CODES.items()]
    )
    sublevel = sublevel_field()
    expires = forms.TimeField(
        label="Good until, today in CT",
        help_text="On the 24-hour clock, such as 14:30.",
        required=False,
        input_formats=order_terms.TIME_FORMATS,
        error_messages={"invalid": "Enter a time on the 24-hour clock, such as 14:30 or 14:30:15."},
    )
    display = shares_field(
        0,
        label="Shares to display",
        required=False,
        help_text="Empty shows all. Fewer makes a reserve order, and 0 is Do Not Display.",
    )
    refresh_below = shares_field(
        label="Top up when showing fewer than",
        required=False,
        help_text="For a reserve order. If empty, it is topped up when it shows none.",
    )
    flags = flags_field("chx_only", "post_only", "iso", "do_not_route", "cancel_on_snap")
    snap = forms.ChoiceField(
        label="Only for an auction",
        required=False,
        choices=[("", "No"), *((role, labels.FLAGS[role]) for role in ("start_snap", "aoo_day", "aoo_once"))],
    )
    snap_flags = flags_field("snap_minimum", "snap_no_join", "cancel_on_halt", label="Auction options")
    peg = forms.ChoiceField(
        label="Peg, if auction-only",
        required=False,
        choices=[("", "None"), *labels.PEGS.items()],
        help_text="Prices it from the national best bid and offer. The limit price is then optional.",
    )
    peg_offset = PriceField(
        label="Peg offset, in dollars",
        required=False,
        help_text="Added to the peg's price. It may be negative.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # With a placeholder, orders.css can tell an empty box, which it may hide, from one that is filled in.
        for name in ("price", "expires", "display", "refresh_below", "peg_offset"):
            self.fields[name].widget.attrs["placeholder"] = " "

    def withhold(self, unavailable: Collection[str]) -> None:
        """Leaves choices off the page. One that was sent stays, with the reason that it was refused."""
        for name in ("tif", "flags", "mtp"):
            sent = self[name].value() or []
            hidden = set(unavailable).difference([sent] if isinstance(sent, str) else sent)
            widget = self.fields[name].widget
            widget.choices = [choice for choice in widget.choices if choice[0] not in hidden]

    def terms(self) -> dict[str, Any]:
        terms = super().terms()
        terms["flags"] = [*terms["flags"], *terms.pop("snap_flags"), *filter(None, [terms.pop("snap")])]
        return terms

    @property
    def has_snap_instructions(self) -> bool:
        return any(self[name].value() for name in ("snap", "snap_flags", "peg", "peg_offset"))

    @property
    def has_mtp_instructions(self) -> bool:
        return any(self[name].value() for name in ("mtp", "sublevel"))

    @property
    def has_more_instructions(self) -> bool:
        return any(self[name].value() for name in ("display", "refresh_below", "flags"))

    def clean(self) -> None:
        # A forgotten price must never turn a limit order into a market order.
        kind, price = self.cleaned_data.get("type"), self.cleaned_data.get("price")
        if kind == "limit" and price == "" and not self.cleaned_data.get("peg"):
            self.add_error("price", "Enter a limit price, or choose a market order.")
        if kind == "market" and price:
            self.add_error("price", "A market order has no price. Clear it, or choose a limit order.")


class ReplaceForm(forms.Form):
    qty = shares_field(label="Total shares, filled ones included", show_hidden_initial=True)
    price = PriceField(
        label="Limit price, in dollars",
        error_messages={"required": "Enter a limit price."},
        show_hidden_initial=True,
    )

    def __init__(self, order: Order, data: Any = None) -> None:
        price = order.price and engine.format_price(order.price)
        super().__init__(data, initial={"qty": order.qty, "price": price})
        self.fields["price"].required = price is not None  # a pegged order may have no limit
        if self.is_bound:
            self._bring_up_to_date()

    def _bring_up_to_date(self) -> None:
        """Puts the order's present values in the boxes that the user left alone.

        The order may have changed since the page was drawn. The user must not undo that unawares, and a page
        that is drawn again for an error must start from the order that its heading shows.
        """
        fresh = self.data.copy()  # type: ignore[attr-defined]
        for name in self.fields:
            present = self.initial[name] or ""
            fresh[self.add_initial_prefix(name)] = present
            if name not in self.changed_data and self.add_initial_prefix(name) in self.data:
                fresh[name] = present
        self.data = fresh
        self.__dict__.pop("changed_data", None)  # Django caches it

    def changes(self) -> dict[str, Any]:
        """The values that the user altered, which are all that a replace should send."""
        return altered(self, *self.fields)


class ClosureFilterForm(ListForm):
    year = WholeNumberField(
        required=False, min_value=calendar.FIRST_DAY.year, max_value=calendar.LAST_DAY.year
    )


class ClosureForm(forms.Form):
    day = DayField(error_messages={"required": "Enter the day."})
    reason = forms.CharField(
        max_length=limits.MAX_TITLE_LENGTH,
        error_messages={"required": "Say why the exchange will be closed."},
    )
