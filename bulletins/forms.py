"""The forms on which staff write, schedule and add to a draft."""

from typing import Any

from django import forms

from bulletins import contacts, models, services, text
from bulletins.models import Series
from core import limits
from core.forms import DayField, MomentField
from core.tables.uploads import BytesField
from market.symbols import objection_to_listing


class ContactsField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return contacts.as_lines(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[contacts.Contact]:
        return contacts.parse(super().clean(value))


class MarkupField(forms.CharField):
    def clean(self, value: Any) -> str:
        return text.with_indents_as_markup(super().clean(value))


class DraftForm(forms.Form):
    title = forms.CharField(max_length=limits.MAX_TITLE_LENGTH, error_messages={"required": "Enter a title."})
    security = forms.CharField(label="Security's name", max_length=limits.MAX_SECURITY_NAME_LENGTH)
    symbol = forms.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    issuer = forms.CharField(max_length=limits.MAX_TITLE_LENGTH)
    issuer_website = forms.URLField(
        label="Issuer's website (optional)",
        required=False,
        assume_scheme="https",
        max_length=models.MAX_WEBSITE_LENGTH,
        widget=forms.TextInput(attrs={"inputmode": "url"}),
        error_messages={"invalid": models.WEBSITE.message},
    )
    listing_market = forms.CharField(label="Primary listing market", max_length=models.MAX_MARKET_LENGTH)
    listed_here = forms.BooleanField(label="That market is this exchange", required=False)
    first_trading_day = DayField(help_text="Publishing makes the symbol tradable from this day.")
    masthead = MarkupField(
        label="Masthead (optional)",
        required=False,
        max_length=models.MAX_MASTHEAD_LENGTH,
        widget=forms.Textarea(attrs={"rows": 5}),
        help_text="The standing words at the head of the issue. The next issue starts from them.",
    )
    body = MarkupField(
        label="Text",
        max_length=models.MAX_BODY_LENGTH,
        widget=forms.Textarea(attrs={"rows": 18}),
        error_messages={"required": "Enter the text."},
    )
    contacts = ContactsField(
        label="Contacts (optional)",
        required=False,
        max_length=contacts.MAX_CONTACTS * (contacts.MAX_LINE_LENGTH + 2),
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text="Whom readers may ask, one on each line, with a phone number, an e-mail address or both. "
        f"For example: {contacts.EXAMPLE}",
    )
    revision = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, series: str, **options: Any) -> None:
        super().__init__(**options)
        for name in (*services.ETF_FIELDS, "listed_here", "issuer_website"):
            self.fields[name].error_messages["required"] = f"Enter the {self[name].label.lower()}."
            if series != Series.ETF:
                del self.fields[name]
        body = self.fields["body"]
        if series == Series.ETF:
            body.help_text = "A new circular starts from the standard text. Add what is special to this fund."
        if series == Series.WEEKLY:
            del self.fields["title"]
            body.required, body.label = False, "Editor's introduction (optional)"
            body.widget.attrs["rows"] = 8
        else:
            del self.fields["masthead"]

    def clean_symbol(self) -> str:
        if objection := objection_to_listing(self.cleaned_data["symbol"]):
            raise forms.ValidationError(objection)
        return self.cleaned_data["symbol"].upper()


class ScheduleForm(forms.Form):
    at = MomentField(label="Or publish later, at this time in CT")

    def clean_at(self) -> Any:
        if objection := services.objection_to_time(self.cleaned_data["at"]):
            raise forms.ValidationError(objection)
        return self.cleaned_data["at"]


class ExhibitForm(forms.Form):
    title = forms.CharField(
        max_length=limits.MAX_TITLE_LENGTH, error_messages={"required": "Enter the exhibit's title."}
    )
    file = BytesField(
        accept=",".join(f".{kind}" for kind in services.EXHIBIT_KINDS),
        help_text=f"PDF, image, text, CSV, Excel or Word, up to {limits.MAX_FILE_SIZE_TEXT}.",
        error_messages={"required": "Choose a file."},
    )
