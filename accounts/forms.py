"""The forms for a firm, a permit and accounts, which onboarding, a firm's page and the lists share."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accounts import firms, onboarding
from accounts.actors import Actor
from accounts.models import ACCOUNT_SYMBOL, MAX_PHONE_LENGTH, PERMIT_NUMBER, PHONE, Firm
from core import limits, pasted
from core.lists import ListForm
from core.pickers import RecordField
from core.tables.values import JOINERS
from core.wording import shortened

# A line for each account, with room for its separators.
MAX_ACCOUNTS_LENGTH = onboarding.MAX_ACCOUNTS * (limits.MAX_SYMBOL_LENGTH + limits.MAX_DESCRIPTION_LENGTH + 8)
MAX_QUOTED_LENGTH = 40


def _is_printable(text: str) -> bool:
    return text.translate(JOINERS).isprintable()


class LineField(forms.CharField):
    """One line of text. A run of spaces counts as one, so that two names cannot differ unseen."""

    def to_python(self, value: Any) -> str:
        return " ".join((super().to_python(value) or "").split())

    def validate(self, value: str) -> None:
        super().validate(value)
        if not _is_printable(value):
            raise ValidationError("Remove the control characters.")


class SymbolField(forms.CharField):
    def __init__(self, *, max_length: int = limits.MAX_SYMBOL_LENGTH, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").upper()


def description_field() -> LineField:
    return LineField(
        label="Description (optional)",
        required=False,
        max_length=limits.MAX_DESCRIPTION_LENGTH,
        help_text="Such as a customer or a strategy.",
    )


def firm_filter() -> RecordField:
    """Narrows a list to one firm. It names every firm, so offer it only to staff."""
    return RecordField(Firm.objects.all(), named_by="name", required=False, empty_label="Any")


class ByFirmFilters(ListForm):
    """The filters of a list that staff can narrow to one firm."""

    def __init__(self, actor: Actor, data: Any) -> None:
        super().__init__(data)
        if actor.is_staff:
            self.fields["firm"] = firm_filter()


class FirmForm(forms.Form):
    name = LineField(
        label="The firm's name",
        max_length=limits.MAX_NAME_LENGTH,
        help_text="As it should stand on signed requests.",
        error_messages={"required": "Enter the firm's name."},
    )
    contact_name = LineField(
        label="Contact (optional)",
        required=False,
        max_length=limits.MAX_NAME_LENGTH,
        help_text="The person or desk that Trading Operations should call.",
    )
    contact_phone = LineField(
        label="Their telephone number (optional)",
        required=False,
        max_length=MAX_PHONE_LENGTH,
        validators=[PHONE],
        widget=forms.TelInput,
    )
    contact_email = forms.EmailField(
        label="Their e-mail address (optional)",
        required=False,
        max_length=limits.MAX_EMAIL_LENGTH,
        help_text="The portal sends nothing to it. Messages go to the firm's authorized principals.",
    )

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if name != self.initial.get("name"):
            firms.check_name_is_free(name, self.initial.get("id"))
        return name


class PermitForm(forms.Form):
    number = SymbolField(
        label="Permit number",
        max_length=limits.MAX_PERMIT_LENGTH,
        validators=[PERMIT_NUMBER],
        help_text=f"Up to {limits.MAX_PERMIT_LENGTH} letters, digits and hyphens. It can never be changed.",
        error_messages={"required": "Enter the permit's number."},
    )

    def clean_number(self) -> str:
        firms.check_permit_is_free(self.cleaned_data["number"])
        return self.cleaned_data["number"]


def _read_line(line: str) -> tuple[list[str], str]:
    """The symbols on a line, and their description. A symbol is for good, so a doubtful line is refused."""
    listed, *rest = re.split("[:\t]", pasted.without_markers(line).strip(), maxsplit=1)
    words = [pasted.unquoted(word) for word in re.findall(r"[^\s,;]+", listed)]
    description = " ".join("".join(rest).split())
    if description and len(words) != 1:
        raise ValidationError("put one symbol before a description.")
    if listed != listed.upper() and re.search(r"[^\s,;]\s+[^\s,;]", listed):
        raise ValidationError("put a colon before a description, or commas between symbols.")
    for word in words:
        if not re.fullmatch(limits.ACCOUNT_SYMBOL_PATTERN, word, re.IGNORECASE | re.ASCII):
            quoted = shortened(word, MAX_QUOTED_LENGTH)
            raise ValidationError(f"“{quoted}” is not a symbol. Use {limits.ACCOUNT_SYMBOL_FORM}.")
    if len(description) > limits.MAX_DESCRIPTION_LENGTH:
        raise ValidationError(f"a description has at most {limits.MAX_DESCRIPTION_LENGTH} characters.")
    if not _is_printable(description):
        raise ValidationError("remove the control characters.")
    return [word.upper() for word in words], description


class AccountsForm(forms.Form):
    accounts = forms.CharField(
        label="Account symbols",
        max_length=MAX_ACCOUNTS_LENGTH,
        strip=False,
        widget=forms.Textarea(attrs={"rows": 8, "spellcheck": "false"}),
        help_text=f"One to a line, each {limits.ACCOUNT_SYMBOL_FORM}. For a description, add it after a "
        "colon, as in “KAP1: Market making”. Two columns pasted from a spreadsheet work too.",
        error_messages={"required": "Enter at least one account's symbol."},
    )

    def clean_accounts(self) -> dict[str, str]:
        """The descriptions, by symbol. Every fault is reported at once."""
        accounts: dict[str, str] = {}
        faults = []
        for number, line in enumerate(self.cleaned_data["accounts"].splitlines(), 1):
            try:
                symbols, description = _read_line(line)
            except ValidationError as fault:
                faults.append(f"Line {number}: {fault.message}")
                continue
            for symbol in symbols:
                if symbol in accounts:
                    faults.append(f"Line {number}: {symbol} is listed twice.")
                accounts[symbol] = description
        if len(accounts) > onboarding.MAX_ACCOUNTS:
            faults.append(
                f"There are {len(accounts):,} accounts. Enter at most {onboarding.MAX_ACCOUNTS} here, "
                "and load the rest from a spreadsheet afterwards."
            )
        try:
            firms.check_symbols_are_free(list(accounts)[: onboarding.MAX_ACCOUNTS])
        except ValidationError as taken:
            faults += taken.messages
        if faults or not accounts:
            raise ValidationError(faults or self.fields["accounts"].error_messages["required"])
        return accounts


class PrincipalForm(forms.Form):
    email = forms.EmailField(
        label="Their e-mail address",
        max_length=limits.MAX_EMAIL_LENGTH,
        help_text="Take it from the firm's application. Whoever reads it can sign for the firm.",
        error_messages={"required": "Enter the principal's e-mail address."},
    )

    def clean_email(self) -> str:
        return self.cleaned_data["email"].lower()


class NewAccountForm(forms.Form):
    symbol = SymbolField(
        validators=[ACCOUNT_SYMBOL],
        help_text=f"{limits.ACCOUNT_SYMBOL_FORM}. It can never be changed, or used again.",
        error_messages={"required": "Enter a symbol."},
    )
    description = description_field()

    def __init__(self, firm: Firm, **options: Any) -> None:
        super().__init__(**options)
        self.fields["permit"] = RecordField(
            firm.permits.all(), named_by="number", label="Trading permit", empty_label=None
        )

    def clean_symbol(self) -> str:
        firms.check_symbols_are_free([self.cleaned_data["symbol"]])
        return self.cleaned_data["symbol"]


class AccountForm(forms.Form):
    description = description_field()
    chx_only_default = forms.BooleanField(
        label="Limit orders are CHX Only by default",
        required=False,
        help_text="It applies to new orders, at once. The firm's principals can switch it too.",
    )
