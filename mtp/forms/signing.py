"""The forms that sign a request, and that reject one."""

from django import forms

from core import limits
from mtp import validation


class SignerForm(forms.Form):
    """Makes the service's checks of a signer along with the fields' own, so that all errors come at once."""

    def clean(self) -> None:
        problems = validation.Problems()
        self.note_faults(problems)
        for name, errors in problems.by_field().items():
            if name not in self.errors:
                self.add_error(name, forms.ValidationError(errors))

    def note_faults(self, problems: validation.Problems) -> None:
        name, title = (self.cleaned_data.get(each, "") for each in ("signer_name", "signer_title"))
        validation.signer(problems, name, title, acknowledged=True)


class SignatureForm(SignerForm):
    acknowledged = forms.BooleanField(
        label="I am an authorized principal of the firm, and the firm acknowledges these statements",
        error_messages={"required": "Confirm that the firm acknowledges the statements."},
    )
    signer_name = forms.CharField(
        label="Your full name",
        help_text="Typing your name is your signature.",
        max_length=limits.MAX_NAME_LENGTH,
        widget=forms.TextInput(attrs={"autocomplete": "name"}),
        error_messages={"required": "Enter your full name."},
    )
    signer_title = forms.CharField(
        label="Your title",
        help_text="Such as Chief Compliance Officer.",
        max_length=limits.MAX_NAME_LENGTH,
        widget=forms.TextInput(attrs={"autocomplete": "organization-title"}),
        error_messages={"required": "Enter your title."},
    )


class RejectionForm(forms.Form):
    reason = forms.CharField(
        label="Reason",
        help_text="Every firm that signed will read this. Say what they should do next.",
        max_length=validation.MAX_REJECTION_LENGTH,
        widget=forms.Textarea(attrs={"rows": 4}),
        error_messages={"required": "Enter the reason for rejecting this request."},
    )
