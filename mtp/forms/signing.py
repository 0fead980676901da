"""The small forms: signing, rejecting and filtering."""

from django import forms

from accounts.models import Firm
from core.forms import DayField, MomentField
from core.lists import ListForm, choice_filter
from core.pickers import RecordField
from core.tables.uploads import BytesField
from mtp import validation
from mtp.models import Action, Kind, Status


class SignatureForm(forms.Form):
    acknowledged = forms.BooleanField(
        label="I am an authorized principal of the firm, and the firm acknowledges these statements",
        error_messages={"required": "Confirm that the firm acknowledges the statements."},
    )
    signer_name = forms.CharField(
        label="Your full name",
        help_text="Typing your name is your signature.",
        max_length=validation.MAX_NAME_LENGTH,
        widget=forms.TextInput(attrs={"autocomplete": "name"}),
        error_messages={"required": "Enter your full name."},
    )
    signer_title = forms.CharField(
        label="Your title",
        help_text="Such as Chief Compliance Officer.",
        max_length=validation.MAX_NAME_LENGTH,
        widget=forms.TextInput(attrs={"autocomplete": "organization-title"}),
        error_messages={"required": "Enter your title."},
    )


class RejectionForm(forms.Form):
    reason = forms.CharField(
        label="Reason",
        help_text="Every firm that signed will read this. Say what they should do next.",
        max_length=validation.MAX_REASON_LENGTH,
        widget=forms.Textarea(attrs={"rows": 4}),
        error_messages={"required": "Enter the reason for rejecting this request."},
    )


class PaperSignatureForm(forms.Form):
    signer_name = forms.CharField(
        label="Name of the principal who signed",
        max_length=validation.MAX_NAME_LENGTH,
        error_messages={"required": "Enter the signer's name."},
    )
    signer_title = forms.CharField(
        label="Their title",
        max_length=validation.MAX_NAME_LENGTH,
        error_messages={"required": "Enter the signer's title."},
    )
    received_at = MomentField(label="When the exchange received it, in CT")
    scan = BytesField(
        label="Scan of the signed form",
        accept=".pdf,.png,.jpg,.jpeg,.tif,.tiff",
        help_text="PDF, PNG, JPEG or TIFF, up to 10 MB.",
        error_messages={"required": "Attach the scan.", "empty": "The scan is empty."},
    )


class PaperStartForm(forms.Form):
    firm = RecordField(
        Firm.objects.all(),
        named_by="name",
        empty_label="Choose a firm",
        error_messages={"required": "Choose the firm."},
    )
    kind = forms.ChoiceField(
        label="Which form is it?",
        choices=[
            (Kind.ENABLE, "Request to enable (Exhibit 3)"),
            (Kind.DISABLE, "Request to disable (Exhibit 4)"),
        ],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose the form."},
    )


class QueueFilterForm(ListForm):
    kind = choice_filter(Kind.choices)


class FilterForm(ListForm):
    account = forms.CharField(required=False, max_length=40, widget=forms.TextInput(attrs={"size": 10}))
    firm = forms.CharField(
        label="Firm's name", required=False, max_length=120, widget=forms.TextInput(attrs={"size": 12})
    )


class RequestFilterForm(FilterForm):
    status = choice_filter(Status.choices)
    kind = choice_filter(Kind.choices)
    field_order = ["q", "status", "kind"]


class DayForm(forms.Form):
    on = DayField(label="On", required=False)


class GroupFilterForm(DayForm, FilterForm):
    action = choice_filter(Action.choices, "Default action")
    field_order = ["q", "on", "action"]
