"""The list of the accounts' order limits, and the form that sets one account's."""

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from accounts import firm_overview, order_limits, selectors, services
from accounts.access import page
from accounts.actors import Actor
from accounts.forms import ByFirmFilters
from accounts.models import Firm
from core.forms import altered, ask, posted
from core.lists import choice_filter, matching, show_list
from core.number_fields import PriceField, WholeNumberField

HAS_LIMIT = Q(limits__max_qty__isnull=False) | Q(limits__max_cents__isnull=False)
EFFECTS = [
    "The limits bind each new order, change and cross from now on: by the ticket, REST and FIX.",
    "Orders that are already open stay as they are.",
]


class LimitFilters(ByFirmFilters):
    limited = choice_filter([("yes", "Has a limit"), ("no", "Has none")], "Limits")


class LimitsForm(forms.Form):
    max_order_qty = WholeNumberField(
        label="Largest order, in shares",
        required=False,
        show_hidden_initial=True,
        help_text="Leave it empty for no limit.",
        error_messages={"invalid": order_limits.QTY_RULE},
    )
    max_order_value = PriceField(
        label="Largest order, in dollars",
        required=False,
        show_hidden_initial=True,
        help_text="Leave it empty for no limit. A market order is valued at the prices on display.",
    )

    def clean_max_order_value(self) -> str | None:
        typed = self.cleaned_data["max_order_value"]
        if len(typed.partition(".")[2]) > 2:  # 50.000 may mean fifty thousand
            raise forms.ValidationError(f"{order_limits.VALUE_RULE} Use commas for thousands, as in 50,000.")
        return typed or None


@page
def limit_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, limited: str, firm: Firm | None = None) -> QuerySet:
        accounts = firm_overview.accounts_in_order(actor, actor.firm or firm).select_related("limits")
        found = accounts.filter(matching(q, "symbol", "description"), closed_at=None)
        return found.filter({"yes": HAS_LIMIT, "no": ~HAS_LIMIT}.get(limited, Q()))

    columns = {"Account": "symbol", "Firm": "permit.firm", "Description": "description"}
    columns |= {"Largest order in shares": "max_order_qty", "Largest order in dollars": "max_order_value"}
    return show_list(
        request,
        "accounts/order_limits.html",
        LimitFilters(actor, request.GET),
        find,
        name="order-limits",
        columns=columns,
        context={"may_change": actor.is_principal or actor.is_operations},
        sorts={
            "account": "symbol",
            "firm": "permit__firm__name",
            "description": "description",
            "shares": "limits__max_qty",
            "dollars": "limits__max_cents",
        },
        indexed=["account"],
    )


@page
def set_limits(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    account = selectors.account(actor, symbol)
    actor.require_principal_or_operations()
    initial = {"max_order_qty": account.max_order_qty, "max_order_value": account.max_order_value}
    form = LimitsForm(initial=initial, **posted(request))
    return ask(
        request,
        form,
        lambda **_: services.set_order_limits(actor, symbol, **altered(form, *initial)),
        f"The order limits of {account} are saved.",
        reverse("accounts:order_limits"),
        title=f"Order limits of account {account}",
        effects=EFFECTS,
        button="Save the limits",
    )
