"""The forms with which Trading Operations enters a request that was signed on paper."""

from django import forms

from accounts.models import Firm
from core import clock, limits
from core.forms import MomentField
from core.pickers import RecordField
from core.tables.uploads import BytesField
from mtp import validation
from mtp.forms.signing import SignerForm
from mtp.models import Kind


class PaperSignatureForm(SignerForm):
    signer_name = forms.CharField(
        label="Name of the principal who signed",
        max_length=limits.MAX_NAME_LENGTH,
        error_messages={"required": "Enter the signer's name."},
    )
    signer_title = forms.CharField(
        label="Their title",
        max_length=limits.MAX_NAME_LENGTH,
        error_messages={"required": "Enter the signer's title."},
    )
    received_at = MomentField(label="When the exchange received it, in CT")
    scan = BytesField(
        label="Scan of the signed form",
        accept=".pdf,.png,.jpg,.jpeg,.tif,.tiff",
        help_text=f"PDF, PNG, JPEG or TIFF, up to {limits.MAX_FILE_SIZE_TEXT}.",
        error_messages={"required": "Attach the scan.", "empty": "The scan is empty."},
    )

    def note_faults(self, problems: validation.Problems) -> None:
        given = self.cleaned_data.get
        validation.paper_signer(
            problems,
            given("signer_name", ""),
            given("signer_title", ""),
            given("received_at") or clock.now(),
            given("scan", b""),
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
