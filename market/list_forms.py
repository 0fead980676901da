"""The filters of the lists of orders, executions and securities."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import QuerySet

from accounts.actors import Actor
from accounts.forms import firm_filter
from accounts.selectors import accounts_of, no_such_account
from core import limits, paging
from core.lists import DatedListForm, ListForm, choice_filter
from market import labels, symbols
from market.models import Order, Security
from market.widgets import SecurityInput


def symbol_filter(label: str | None = None) -> forms.CharField:
    widget = forms.TextInput(attrs={"size": 8, "autocapitalize": "characters", "spellcheck": "false"})
    return forms.CharField(label=label, max_length=limits.MAX_SYMBOL_LENGTH, required=False, widget=widget)


def security_filter() -> forms.CharField:
    return forms.CharField(
        max_length=limits.MAX_SYMBOL_LENGTH,
        required=False,
        widget=SecurityInput(size=8),
        validators=[_refuse_other_spelling],
    )


def _refuse_other_spelling(typed: str) -> None:
    if objection := symbols.objection_unless_plain(typed):
        raise forms.ValidationError(objection)


def unknown_in(actor: Actor, account: str = "", symbol: str = "") -> str:
    """Names an account or a security that does not exist, so that a slip is not taken for no trading."""
    account = account.upper()
    if account and not accounts_of(actor).filter(symbol=account).exists():
        return str(no_such_account(actor, account))
    if symbol and not Security.objects.filter(symbol=symbol.upper()).exists():
        return symbols.objection(symbol) or f"The exchange has no security {symbol.upper()}."
    return ""


class LongListForm(DatedListForm):
    """For a list that grows with trading. Its cleaned data are the arguments of the selector `find`."""

    account = symbol_filter()
    symbol = security_filter()

    def __init__(self, actor: Actor, data: Any, find: Callable[..., QuerySet[Any]]) -> None:
        super().__init__(data)
        self.actor, self.find = actor, find
        self.fields["q"].widget.attrs |= {"placeholder": "Order id", "size": 14}

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.add_error("until", "Choose a To date that is not before the From date.")
        # An export is capped and paced, so it may read the whole list.
        if not self.errors and self.cleaned_data["q"] and self.data.get("format") != "csv":
            self._limit_search()

    def why_empty(self) -> str:
        return unknown_in(self.actor, self.cleaned_data["account"], self.cleaned_data["symbol"])

    def _limit_search(self) -> None:
        """Searches a long list by whole ids only. Looking for part of a word would read all of it."""
        others = self.cleaned_data | {"q": ""}
        if paging.count_up_to(self.find(**others), paging.MAX_COUNTED_ROWS) <= paging.MAX_COUNTED_ROWS:
            return
        by_id = others | {"any_id": self.cleaned_data["q"]}
        if self.find(**by_id).exists():
            self.cleaned_data = by_id
        else:
            self.add_error(
                "q",
                "Nothing in this list has that order id. To search for part of an id or for other words, "
                f"first narrow the list to {paging.MAX_COUNTED_ROWS:,} rows by date, account or symbol.",
            )


class TradingFilterForm(LongListForm):
    """What orders and executions share."""

    def __init__(self, actor: Actor, data: Any, find: Callable[..., QuerySet[Any]]) -> None:
        super().__init__(actor, data, find)
        if actor.is_staff:
            self.fields["firm"] = firm_filter()


class OrderFilterForm(TradingFilterForm):
    status = choice_filter(Order.Status.choices)


class ExecutionFilterForm(TradingFilterForm):
    side = choice_filter(labels.SIDES.items())
    how = choice_filter(labels.EXECUTIONS.items(), "How it traded")


class SecurityFilterForm(ListForm):
    listed = choice_filter([("here", "This exchange"), ("elsewhere", "Another")], "Primary market")
    status = choice_filter([("admitted", "Admitted"), ("waiting", "Not trading yet"), ("ended", "Ended")])
