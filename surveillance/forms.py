"""The filters of a firm's surveillance lists, and the form that signs off a review."""

from datetime import date
from typing import Any

from django import forms

from accounts.actors import Actor
from accounts.forms import firm_filter
from accounts.selectors import accounts_of, no_such_account
from core import limits
from core.forms import DayField
from core.lists import choice_filter
from market.list_forms import security_filter, symbol_filter, unknown_in
from mtp.forms.signing import SignatureForm
from surveillance import months, selectors
from surveillance.models import MAX_NOTE_LENGTH, Reason
from surveillance.review_content import STATEMENT


class LedgerFilters(forms.Form):
    """Gives staff a choice of firm, and says so if an account is not one that the reader may see."""

    def __init__(self, actor: Actor, data: Any) -> None:
        super().__init__(data)
        self.actor = actor
        if actor.is_staff:
            self.fields = {"firm": firm_filter(), **self.fields}
        if "month" in self.fields:
            listed = months.back_to(selectors.first_month(actor))
            self.fields["month"] = forms.TypedChoiceField(
                choices=[("", "All"), *((months.code(each), months.name(each)) for each in listed)],
                coerce=lambda code: date.fromisoformat(f"{code}-01"),
                empty_value=None,
                required=False,
            )

    def clean(self) -> None:
        for name in ("account", "other"):
            symbol = self.cleaned_data.get(name, "").upper()
            if symbol and not accounts_of(self.actor).filter(symbol=symbol).exists():
                self.add_error(name, str(no_such_account(self.actor, symbol)))
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", "Choose a To date that is not before the From date.")


class SelfTradeFilters(LedgerFilters):
    since = DayField(label="From", required=False)
    until = DayField(label="To", required=False)
    account = symbol_filter()
    other = symbol_filter("With account")
    symbol = security_filter()
    reason = choice_filter(Reason.choices)

    def why_empty(self) -> str:
        return unknown_in(self.actor, symbol=self.cleaned_data["symbol"])


class PairFilters(LedgerFilters):
    month = forms.Field()  # its choices depend on the reader
    account = symbol_filter()


class SignedReviewFilters(LedgerFilters):
    kind = choice_filter([("final", "Final"), ("interim", "Interim")])


class MonthFilters(forms.Form):
    status = choice_filter([("due", "To review"), ("signed", "Signed off")])


class ReviewForm(SignatureForm):
    note = forms.CharField(
        label="Your note",
        help_text="What you found, and what the firm will do about it. Exchange staff can read it.",
        max_length=MAX_NOTE_LENGTH,
        widget=forms.Textarea(attrs={"rows": 5}),
        error_messages={"required": "Enter a note, even if it only says that you found nothing."},
    )
    acknowledged = forms.BooleanField(
        label=STATEMENT, error_messages={"required": "Confirm that you have reviewed the period."}
    )
    # The page writes these two itself, so that they are always those of what it shows.
    seen = forms.CharField(widget=forms.HiddenInput, max_length=limits.MAX_TITLE_LENGTH, required=False)
    follows = forms.IntegerField(widget=forms.HiddenInput, required=False)
    field_order = ["note", "acknowledged"]
