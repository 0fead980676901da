"""The form that adds a webhook, and the filters of the lists."""

from django import forms

from accounts.forms import firm_filter
from core.lists import ListForm, choice_filter
from feed.models import EventType
from webhooks.addresses import MAX_URL_LENGTH
from webhooks.models import Status


class WebhookForm(forms.Form):
    url = forms.CharField(
        label="Address",
        max_length=MAX_URL_LENGTH,
        widget=forms.URLInput(attrs={"spellcheck": "false", "autocomplete": "off"}),
        help_text="An HTTPS address on the public internet, such as https://hooks.example.com/chx. "
        "Only the firm's principals can see what follows the host.",
        error_messages={"required": "Enter the address."},
    )
    types = forms.MultipleChoiceField(
        label="Events to send",
        choices=[(value, f"{label} ({value})") for value, label in EventType.choices],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none to get them all, with any that are added later.",
        error_messages={"invalid_choice": "Choose from the events that are listed."},
    )


class StaffFilterForm(ListForm):
    firm = firm_filter()


class DeliveryFilterForm(ListForm):
    status = choice_filter(Status.choices)
