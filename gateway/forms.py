"""The forms that add and change a FIX connection, in the portal and in the admin."""

from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.db.models.fields import Field

from accounts.models import Firm
from core.pickers import RecordField
from gateway import services
from gateway.models import MAX_ACCOUNTS, NO_FIRM, Connection

# The gateway's sessions, and the orders in the journal, refer to these.
FIXED_FIELDS = ("firm", "is_broker", "is_drop_copy", "sender", "target")
COMPATIBILITY_FIELDS = ("own_tags", "any_sublevel", "ignores_instructions", "joins_suffix")
KEEP, NEW, NONE = (
    ("", "Leave as it is"),
    ("new", "Issue a new one"),
    ("none", "None: go by address alone"),
)


class PasswordForm(forms.ModelForm):
    """Sets a connection's password. Once the form is valid, `issued` has a new one to show."""

    password = forms.ChoiceField(
        choices=[KEEP, NEW, NONE],
        required=False,
        help_text="For tag 554. A new one is shown once, when you save.",
    )
    issued = ""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.initial.setdefault("password", "" if self.instance.pk else "new")
        if "iso_mark" in self.fields:
            self.fields["iso_mark"].required = False  # left out, it stays as it is

    def clean_password(self) -> None:
        if self.cleaned_data["password"] == "new":
            self.issued = services.new_password(self.instance)
        elif self.cleaned_data["password"] == "none":
            self.instance.digest = ""


def _form_field(field: "Field[Any, Any]", **options: Any) -> forms.Field | None:
    if field.name == "firm":
        return RecordField(
            Firm.objects.all(),
            named_by="name",
            empty_label="Choose a firm",
            error_messages={"required": "Choose the firm."},
        )
    return field.formfield(**options)


class ConnectionForm(PasswordForm):
    """What the portal's forms for a firm and for the routing broker share."""

    class Meta:
        model = Connection
        fields = ["sender", "target", "password", "addresses", "reset", "enabled"]
        formfield_callback = _form_field
        widgets = {
            "accounts": forms.Textarea(attrs={"rows": 3, "spellcheck": "false"}),
            "addresses": forms.Textarea(attrs={"rows": 2, "spellcheck": "false"}),
        }
        labels = {"reset": "Reset the sequence numbers", "enabled": "Switched on"}
        help_texts = {
            "sender": "Tag 49, as they send it. It cannot be changed later.",
            "target": "Tag 56, as they send it. It cannot be changed later.",
            "accounts": f"The firm's trading accounts that it may use, up to {MAX_ACCOUNTS:,}. "
            "Separate them with spaces, commas or new lines.",
            "cancel_on_disconnect": "Its open orders are cancelled whenever its session ends.",
            "enabled": "Switching it off ends its session, and refuses its logons.",
        }
        error_messages = {
            "sender": {"required": "Enter the SenderCompID."},
            "target": {"required": "Enter the TargetCompID."},
        }

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if self.instance.pk:
            self.fields = {name: field for name, field in self.fields.items() if name not in FIXED_FIELDS}
        else:
            password = self.fields["password"]
            assert isinstance(password, forms.ChoiceField)
            password.choices = [NEW, NONE]

    @property
    def usual_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in COMPATIBILITY_FIELDS]

    @property
    def compatibility_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in COMPATIBILITY_FIELDS]

    @property
    def uses_compatibility(self) -> bool:
        return any(field.value() for field in self.compatibility_fields)


class FirmConnectionForm(ConnectionForm):
    class Meta(ConnectionForm.Meta):
        fields = [
            *("firm", "sender", "target", "accounts", "password", "addresses", "reset"),
            *("cancel_on_disconnect", "enabled", *COMPATIBILITY_FIELDS),
        ]

    def full_clean(self) -> None:
        super().full_clean()
        if self.has_error(NON_FIELD_ERRORS, NO_FIRM):  # the firm's own field has said so
            general = self.errors[NON_FIELD_ERRORS]
            general.data = [error for error in general.as_data() if error.code != NO_FIRM]


class DropCopyForm(FirmConnectionForm):
    class Meta(ConnectionForm.Meta):
        fields = [
            *("firm", "sender", "target", "all_accounts", "accounts", "password", "addresses", "reset"),
            *("enabled", "own_tags"),
        ]
        help_texts = ConnectionForm.Meta.help_texts | {
            "all_accounts": "Those that it opens later too.",
            "accounts": f"Or only these of the firm's accounts, up to {MAX_ACCOUNTS:,}. "
            "Separate them with spaces, commas or new lines.",
            "enabled": "While it is off, its logons are refused and no reports are kept for it.",
        }


class BrokerConnectionForm(ConnectionForm):
    class Meta(ConnectionForm.Meta):
        fields = ["sender", "target", "password", "addresses", "reset", "iso_mark", "enabled", "joins_suffix"]
        help_texts = ConnectionForm.Meta.help_texts | {
            "iso_mark": "",
            "joins_suffix": "Routes say 55=ABR$D, as it is listed. Otherwise they say 55=ABR and 65=PRD.",
        }
