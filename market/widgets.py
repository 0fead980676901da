"""The box for a security's symbol, to which static/suggestions.js adds a list of matches."""

from typing import Any

from django import forms
from django.urls import reverse


class SecurityInput(forms.TextInput):
    """A plain text box without the script. `only_trading` suggests only what can be traded today."""

    def __init__(self, *, only_trading: bool = False, **attrs: Any) -> None:
        super().__init__({"autocapitalize": "characters", "spellcheck": "false", **attrs})
        self.only_trading = only_trading

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        source = reverse("market:suggestions") + ("?trading=on" if self.only_trading else "")
        return super().get_context(name, value, {**(attrs or {}), "data-suggestions": source})
