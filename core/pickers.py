"""Fields for choosing one of many rows: a list to choose from while that is short, and then a box to type in.

A venue may load 100,000 firms, and a firm may hold thousands of accounts, which no page should list.
"""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet

MAX_OPTIONS = 200


def if_few(rows: QuerySet[Any, Any]) -> list[Any] | None:
    """The rows, or None if they are too many to list."""
    first = list(rows[: MAX_OPTIONS + 1])
    return first if len(first) <= MAX_OPTIONS else None


def code_widget(codes: Sequence[str] | None, empty_label: str = "") -> forms.Widget:
    """For a symbol or number, which is posted alike whether it was chosen or typed."""
    if codes is None:
        return forms.TextInput(attrs={"autocapitalize": "characters", "spellcheck": "false"})
    empty = [("", empty_label)] if empty_label else []
    return forms.Select(choices=[*empty, *((code, code) for code in codes)])


class _Name(str):
    """What was typed. It is posted under a key of its own, so that 1001 is never taken for a primary key."""


class _TakesName(forms.Widget):
    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        typed = data.get(f"{name}_name", "").strip()
        return _Name(typed) if typed else data.get(name)


class _Select(_TakesName, forms.Select):
    pass


class _NameInput(_TakesName, forms.TextInput):
    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return super().get_context(f"{name}_name", value, attrs)


class _HiddenInput(forms.HiddenInput):
    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return super().get_context(f"{name}_name" if isinstance(value, _Name) else name, value, attrs)


class RecordField(forms.ModelChoiceField):
    """Chooses a row of a table that can grow. `named_by` is the unique column that people type."""

    widget: Any = _Select
    hidden_widget = _HiddenInput

    def __init__(self, queryset: QuerySet[Any], *, named_by: str, **options: Any) -> None:
        super().__init__(queryset, **options)
        self.named_by = named_by

    def get_bound_field(self, form: forms.BaseForm, field_name: str) -> forms.BoundField:
        assert self.queryset is not None
        if if_few(self.queryset.values_list("pk")) is None:
            self.widget = _NameInput(attrs={"placeholder": f"Its {self.named_by}, in full"})
            self.widget.is_required = self.required
        return super().get_bound_field(form, field_name)

    def prepare_value(self, value: Any) -> Any:
        """A box shows the name of a row that came as a primary key, as it may in a link."""
        if value and isinstance(self.widget, _NameInput) and not isinstance(value, _Name):
            try:
                return _Name(getattr(self.to_python(value), self.named_by))
            except ValidationError:
                return None
        return super().prepare_value(value)

    def to_python(self, value: Any) -> Any:
        if not isinstance(value, _Name):
            return super().to_python(value)
        assert self.queryset is not None
        noun = self.queryset.model._meta.verbose_name
        for lookup in ("exact", "iexact") if "\0" not in value else ():
            found = list(self.queryset.filter(**{f"{self.named_by}__{lookup}": str(value)})[:2])
            if len(found) == 1:
                return found[0]
        raise ValidationError(f"There is no {noun} “{value}” to choose. Type its {self.named_by} in full.")
