"""Market Regulation's pages: related trades, alerts and their thresholds."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

import engine
from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import one
from core.forms import ask, errors_into, posted
from core.lists import DatedListForm, ListForm, choice_filter, show_list
from core.number_fields import WholeNumberField
from surveillance import selectors, services
from surveillance.models import MAX_NOTE_LENGTH, Outcome, Reason, Relation, Watch

TRADE_COLUMNS = {
    "Time": "trade.at",
    "Symbol": "trade.symbol",
    "Buyer": "trade.buy.account",
    "Seller": "trade.sell.sell_account",
    "Shares": "trade.qty",
    "Price": lambda row: engine.format_price(row.trade.price),
    "Relation": lambda row: row.get_relation_display(),
    "Firm": "firm",
    "Group": "group_id",
    "Let through by": lambda row: row.get_reason_display(),
    "Alert": "alert_id",
}
TRADE_SORTS = {
    "at": "trade_id",
    "symbol": "trade__symbol",
    "buyer": "trade__buy__account",
    "qty": "trade__qty",
    "price": "trade__price",
    "relation": "relation",
    "reason": "reason",
    "alert": "alert_id",
}
ALERT_SORTS = {
    "alert": "id",
    "raised": "raised_at",
    "trades": "trade_count",
    "shares": "share_count",
    "owner": "owner__username",
    "status": "is_closed",
}


class TradeFilters(DatedListForm):
    relation = choice_filter(Relation.choices)
    reason = choice_filter(Reason.choices, "Let through by")


class AlertFilters(ListForm):
    status = choice_filter([("open", "Open"), ("closed", "Closed")])
    owner = choice_filter([("me", "Me"), ("nobody", "Nobody")])
    outcome = choice_filter(Outcome.choices)


class ThresholdForm(forms.Form):
    trades = WholeNumberField(label="Raise an alert at this many trades", min_value=1, max_value=100_000)
    trading_days = WholeNumberField(label="Within this many trading days", min_value=1, max_value=250)
    least_shares = WholeNumberField(
        label="Counting trades of at least this many shares", min_value=1, max_value=engine.limits.MAX_QTY
    )


class NoteForm(forms.Form):
    text = forms.CharField(
        label="Note",
        max_length=MAX_NOTE_LENGTH,
        widget=forms.Textarea(attrs={"rows": 3}),
        error_messages={"required": "Write the note, or why you are closing it."},
    )
    outcome = forms.ChoiceField(
        label="Outcome, if you are closing it",
        choices=[("", "Not decided"), *Outcome.choices],
        required=False,
    )

    def clean_outcome(self) -> str:
        outcome = self.cleaned_data["outcome"]
        # A form from before alerts had outcomes sends no such field, and still closes the alert.
        if "close" in self.data and "outcome" in self.data and not outcome:
            raise forms.ValidationError("Choose the outcome with which to close the alert.")
        if "close" not in self.data and outcome:
            raise forms.ValidationError("An outcome is recorded on closing. Close the alert, or choose none.")
        return outcome


class OwnerForm(forms.Form):
    owner = forms.ModelChoiceField(selectors.regulators(), required=False, empty_label="Nobody")


def _watch() -> Watch:
    return Watch.objects.first() or Watch()


@page
def trade_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_regulation()
    find = partial(selectors.related_trades, actor)
    return show_list(
        request,
        "surveillance/trades.html",
        TradeFilters(request.GET),
        find,
        name="related-trades",
        columns=TRADE_COLUMNS,
        sorts=TRADE_SORTS,
        indexed=["at"],
    )


@page
def alert_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_regulation()
    columns = {
        "Alert": "pk",
        "About": "title",
        "Raised": "raised_at",
        "Trades": "count",
        "Shares": "shares",
        "Closed": "closed_at",
        "Owner": "owner",
        "Outcome": lambda alert: alert.get_outcome_display(),
        "Reopened": "reopened_at",
    }
    find = partial(selectors.alerts, actor)
    return show_list(
        request,
        "surveillance/alerts.html",
        AlertFilters(request.GET),
        find,
        name="alerts",
        columns=columns,
        context={"watch": _watch()},
        sorts=ALERT_SORTS,
    )


@page
def alert_page(request: HttpRequest, actor: Actor, alert_id: int) -> HttpResponse:
    alert, is_assigning = one(selectors.alerts(actor), alert_id), "assign" in request.POST
    form = NoteForm(**({} if is_assigning else posted(request)))
    owner_form = OwnerForm(initial={"owner": alert.owner}, **(posted(request) if is_assigning else {}))
    if owner_form.is_valid():
        with errors_into(owner_form):
            services.assign(actor, alert_id, **owner_form.cleaned_data)
            messages.success(request, "The owner is saved.")
            return redirect(request.path)
    if form.is_valid():
        with errors_into(form):
            services.annotate(actor, alert_id, close="close" in request.POST, **form.cleaned_data)
            messages.success(
                request, "The alert is closed." if "close" in request.POST else "The note is added."
            )
            return redirect(request.path)

    def find(**filters: Any) -> QuerySet:
        return selectors.related_trades(actor, **filters).filter(alert=alert)

    context = {
        "alert": alert,
        "form": form,
        "owner_form": owner_form,
        "notes": alert.notes.select_related("by"),
    }
    return show_list(
        request,
        "surveillance/alert.html",
        TradeFilters(request.GET),
        find,
        name=f"alert-{alert.pk}",
        columns=TRADE_COLUMNS,
        sorts=TRADE_SORTS,
        indexed=["at"],
        context=context,
    )


@page
def thresholds(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_regulation()
    form, act = (
        ThresholdForm(initial=vars(_watch()), **posted(request)),
        partial(services.set_thresholds, actor),
    )
    lead = "Trades within one firm are counted together, and so are those between the firms of one group."
    return ask(
        request,
        form,
        act,
        "The thresholds are saved.",
        reverse("surveillance:alerts"),
        title="Alert thresholds",
        lead=lead,
        button="Save",
    )
