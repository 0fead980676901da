"""The page that says whether two orders would match or be stopped by MTP."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from core import clock, limits
from core.errors import NotFound
from core.forms import DayField, errors_into
from market import labels, mtp_check
from market.forms import sublevel_field

ORDERS = ("incoming", "resting")


class CheckForm(forms.Form):
    on = DayField(label="On", error_messages={"required": "Enter a date."})

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        actions = [("", "The group's default"), *((code, code) for code in labels.MTP_CODES)]
        for order in ORDERS:
            self.fields |= {
                order: forms.CharField(
                    label="Account",
                    max_length=limits.MAX_SYMBOL_LENGTH,
                    error_messages={"required": f"Enter the {order} order's account."},
                ),
                f"{order}_capacity": forms.ChoiceField(
                    label="Capacity", choices=labels.CAPACITIES.items(), required=False
                ),
                f"{order}_mtp": forms.ChoiceField(label="MTP action", choices=actions, required=False),
                f"{order}_sublevel": sublevel_field(),
            }

    def orders(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(order, [field for field in self if field.name.startswith(order)]) for order in ORDERS]

    def order(self, name: str) -> dict[str, str]:
        terms = {key: self.cleaned_data[f"{name}_{key}"] for key in ("capacity", "mtp", "sublevel")}
        return terms | {"account": self.cleaned_data[name].upper()}


@page
def check_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    form, answer = CheckForm(request.GET or None, initial={"on": clock.today().isoformat()}), None
    if form.is_valid():
        with errors_into(form):
            try:
                answer = mtp_check.check(
                    actor, on=form.cleaned_data["on"], **{name: form.order(name) for name in ORDERS}
                )
            except NotFound as refusal:
                form.add_error("incoming", str(refusal))
    context = {"form": form, "answer": answer, "would_trade": answer and answer.outcome == "trade"}
    return render(request, "market/mtp_check.html", context)
