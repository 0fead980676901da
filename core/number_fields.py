"""Form fields for numbers as people type them: commas between thousands, and a point before decimals.

Much of the world uses the two marks the other way round, so what could be meant that way is refused.
"""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

MAX_NUMBER_LENGTH = 32
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINTS_AS_GROUPS = re.compile(r"\d+(\.\d{3,})+")
_WHOLE = re.compile(r"[+-]?\d+(\.0{0,2})?")
_SPACED = re.compile(r"\d[\s'\N{RIGHT SINGLE QUOTATION MARK}]+\d")


def _without_grouping(text: str, *, example: str) -> str:
    """The number without its commas. Raises ValidationError for any other way to group digits."""
    if len(text) > MAX_NUMBER_LENGTH:
        raise ValidationError(f"A number has at most {MAX_NUMBER_LENGTH} characters.")
    if _SPACED.search(text):
        raise ValidationError(f"Leave out the space or apostrophe between the digits, as in {example}.")
    if "," in text and not _GROUPED.fullmatch(text):
        raise ValidationError(
            f"The comma in {text} is ambiguous. A comma can only separate thousands, as in {example}."
        )
    return text.replace(",", "")


class WholeNumberField(forms.IntegerField):
    """A count, such as of shares. Django's own field reads 1.000 as one."""

    def __init__(self, **options: Any) -> None:
        # A browser's own number box would read the marks by its locale, before the server saw them.
        options["widget"] = forms.TextInput(attrs={"inputmode": "numeric"})
        super().__init__(**options)

    def to_python(self, value: Any) -> int | None:
        typed = "" if value is None else str(value).strip()
        text = _without_grouping(typed, example="1,000")
        if _POINTS_AS_GROUPS.fullmatch(text.lstrip("+-")):
            raise ValidationError(
                f"{typed} is ambiguous: a point can mark decimals or thousands. "
                "Enter a whole number with no point, such as 1 or 1,000."
            )
        if text and not _WHOLE.fullmatch(text):
            raise ValidationError(self.error_messages["invalid"], code="invalid")
        return super().to_python(text)


class PriceField(forms.CharField):
    """Dollars, cleaned to plain decimal text. The service that takes them checks the range and the tick."""

    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput(attrs={"inputmode": "decimal"})
        super().__init__(max_length=MAX_NUMBER_LENGTH, widget=widget, **options)

    def to_python(self, value: Any) -> str:
        typed = re.sub(r"^(-?)\$\s*(?=\S)", r"\1", super().to_python(value) or "")
        text = _without_grouping(typed, example="1,050.25, where the point comes before the cents")
        if text.count(".") > 1:
            raise ValidationError(
                f"{typed} has more than one point. Use commas for thousands, as in 1,050.25."
            )
        return text
