"""The filters of the request list, the queue and the group pages."""

from django import forms

from core import limits
from core.forms import DayField
from core.lists import ListForm, choice_filter
from mtp import validation
from mtp.models import Action, Kind, Status


class QueueFilterForm(ListForm):
    kind = choice_filter(Kind.choices)


class FilterForm(ListForm):
    account = forms.CharField(
        required=False,
        max_length=validation.MAX_TYPED_SYMBOL_LENGTH,
        widget=forms.TextInput(attrs={"size": 10}),
    )
    firm = forms.CharField(
        label="Firm's name",
        required=False,
        max_length=limits.MAX_NAME_LENGTH,
        widget=forms.TextInput(attrs={"size": 12}),
    )


class RequestFilterForm(FilterForm):
    # A request that is labelled "Replaced" keeps the status of one in effect, so this choice finds both.
    status = choice_filter((dict(Status.choices) | {Status.EFFECTIVE.value: "In effect or replaced"}).items())
    kind = choice_filter(Kind.choices)
    field_order = ["q", "status", "kind"]


class DayForm(forms.Form):
    on = DayField(label="As of", required=False)


class GroupFilterForm(DayForm, FilterForm):
    action = choice_filter(Action.choices, "Default action")
    field_order = ["q", "on", "action"]
