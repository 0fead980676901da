"""The form that adds a webhook, and the filters of the lists."""

from typing import Any

from django import forms
from django.conf import settings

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
        help_text="Only the firm's principals can see what follows the host.",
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

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        where = (
            "Such as http://127.0.0.1:9000/chx."
            if settings.DEMO
            else "An HTTPS address on the public internet, such as https://hooks.example.com/chx."
        )
        self.fields["url"].help_text = f"{where} {self.fields['url'].help_text}"


class WebhookFilterForm(ListForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["q"].widget.attrs["placeholder"] = "Host name"  # the rest of an address is encrypted


class StaffFilterForm(WebhookFilterForm):
    firm = firm_filter()


class DeliveryFilterForm(ListForm):
    status = choice_filter(Status.choices)
