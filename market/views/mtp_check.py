"""The page that says whether two orders would match or be stopped by MTP."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import accounts_of
from core import clock, limits, pickers
from core.errors import NotFound, Unavailable
from core.forms import DayField, errors_into
from market import labels, mtp_check, selectors
from market.forms import shares_field, sublevel_field
from mtp.forms.links import enable_address

ORDERS = ("incoming", "resting")
ACTIONS = {
    "": "The group's default",
    "N": "Cancel incoming (N)",
    "O": "Cancel resting (O)",
    "B": "Cancel both (B)",
    "I": "No MTP (I)",
}
ACTIONS_BY_SIZE = {"D": "Decrement (D)", "S": "Cancel smallest (S)"}
# Each condition, as the page says it when it is met and when it is not. The API has its own fixed wording.
FINDINGS = {
    "action": (
        "The incoming order does not opt out of MTP.",
        "The incoming order opts out of MTP, with action I.",
    ),
    "group": ("The accounts are in the same group.", "The accounts are not in the same group."),
    "capacity": (
        "The capacities are alike: MTP compares principal orders with each other, and agency or riskless "
        "principal orders with each other.",
        "One is a principal order, and the other is an agency or riskless principal order.",
    ),
    "sublevel": (
        "No sublevel sets the orders apart.",
        "The incoming order has a sublevel, and the resting order does not have the same one.",
    ),
}


class CheckForm(forms.Form):
    on = DayField(label="Use the groups in force on", required=False)

    def __init__(self, *args: Any, by_size: bool, **kwargs: Any) -> None:
        """With `by_size` it offers the actions D and S, and asks for the sizes that decide them."""
        super().__init__(*args, **kwargs)
        actions = ACTIONS | ACTIONS_BY_SIZE if by_size else ACTIONS
        for order in ORDERS:
            self.fields |= {
                order: forms.CharField(
                    label="Account",
                    max_length=limits.MAX_SYMBOL_LENGTH,
                    widget=pickers.code_widget(None),
                    error_messages={"required": f"Enter the {order} order's account."},
                ),
                f"{order}_capacity": forms.ChoiceField(
                    label="Capacity", choices=labels.CAPACITIES.items(), required=False
                ),
                f"{order}_mtp": forms.ChoiceField(
                    label="MTP action", choices=actions.items(), required=False
                ),
                f"{order}_sublevel": sublevel_field(),
            }
            if by_size:
                self.fields[f"{order}_qty"] = shares_field(
                    label="Open shares (optional)", required=False, help_text="Only D and S compare sizes."
                )

    def orders(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(order, [field for field in self if field.name.startswith(order)]) for order in ORDERS]

    def order(self, name: str) -> dict[str, Any]:
        terms = {
            key: self.cleaned_data.get(f"{name}_{key}") for key in ("capacity", "mtp", "sublevel", "qty")
        }
        return terms | {"account": self.cleaned_data[name].upper()}


@page
def check_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    today = clock.today()
    asked = {**request.GET.dict(), "on": request.GET.get("on") or today.isoformat()}
    form = CheckForm(
        asked if any(name in asked for name in ORDERS) else None,
        initial=asked,
        by_size=_offers_by_size(asked),
    )
    context: dict[str, Any] = {"form": form}
    with errors_into(form):
        try:
            if form.is_valid():
                orders = {name: form.order(name) for name in ORDERS}
                answer = mtp_check.check(
                    actor, on=form.cleaned_data["on"] or today, rules=selectors.rules, **orders
                )
                context |= _explained(actor, answer, [each["account"] for each in orders.values()])
            elif form.is_bound and not any(map(form.has_error, ORDERS)):  # so that all errors come at once
                mtp_check.require_accounts(actor, {name: form.cleaned_data[name].upper() for name in ORDERS})
        except NotFound as refusal:
            form.add_error("incoming", str(refusal))
        except mtp_check.BySizeIsOff as refusal:
            for name in refusal.orders:
                form.add_error(f"{name}_mtp", refusal.text)
    return render(request, "market/mtp_check.html", context)


def _offers_by_size(asked: dict[str, Any]) -> bool:
    """Whether the form has D and S. One that was sent stays, to be shown with the reason for its refusal."""
    if any(asked.get(f"{name}_mtp") in ACTIONS_BY_SIZE for name in ORDERS):
        return True
    try:
        return bool(selectors.rules()["mtp_by_size"])
    except Unavailable:
        return False


def _explained(actor: Actor, answer: mtp_check.Answer, symbols: list[str]) -> dict[str, Any]:
    failing = [each.name for each in answer.conditions if not each.holds]
    all_own = accounts_of(actor).filter(symbol__in=symbols, closed_at=None).count() == len(set(symbols))
    can_group = failing == ["group"] and actor.is_principal and all_own and answer.on >= clock.today()
    return {
        "answer": answer,
        "outcome": answer.outcome_in_words,
        "findings": [(each.holds, FINDINGS[each.name][not each.holds]) for each in answer.conditions],
        "grouping_address": enable_address(symbols) if can_group else "",
    }
