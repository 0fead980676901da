"""The small forms: signing, rejecting and filtering."""

from django import forms

from core import calendar
from core.forms import DateInput
from mtp import inputs
from mtp.models import Kind, Status


class SignatureForm(forms.Form):
    acknowledged = forms.BooleanField(
        label="I am an authorized principal of the firm, and the firm acknowledges these statements",
        error_messages={"required": "Confirm that the firm acknowledges the statements."},
    )
    signer_name = forms.CharField(
        label="Your full name",
        help_text="Typing your name is your signature.",
        max_length=inputs.LONGEST_NAME,
        widget=forms.TextInput(attrs={"autocomplete": "name"}),
        error_messages={"required": "Enter your full name."},
    )
    signer_title = forms.CharField(
        label="Your title",
        help_text="Such as Chief Compliance Officer.",
        max_length=inputs.LONGEST_NAME,
        widget=forms.TextInput(attrs={"autocomplete": "organization-title"}),
        error_messages={"required": "Enter your title."},
    )


class RejectionForm(forms.Form):
    reason = forms.CharField(
        label="Reason",
        help_text="Every firm that signed will read this. Say what they should do next.",
        max_length=inputs.LONGEST_REASON,
        widget=forms.Textarea(attrs={"rows": 4}),
        error_messages={"required": "Enter the reason for rejecting this request."},
    )


class FilterForm(forms.Form):
    account = forms.CharField(required=False, max_length=40, widget=forms.TextInput(attrs={"size": 10}))
    firm = forms.CharField(label="Firm's name", required=False, max_length=120)


class RequestFilterForm(FilterForm):
    status = forms.ChoiceField(required=False, choices=[("", "Any"), *Status.choices])
    kind = forms.ChoiceField(required=False, choices=[("", "Any"), *Kind.choices])
    field_order = ["status", "kind"]


class GroupFilterForm(FilterForm):
    on = forms.DateField(
        label="On",
        required=False,
        widget=DateInput,
        validators=[calendar.validate_day],
        error_messages={"invalid": "Enter a real date, such as 2013-11-29."},
    )
    field_order = ["on"]
