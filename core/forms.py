"""What the pages' forms share: their rendering, date fields, and showing a service's refusal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.forms.utils import ErrorList
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core import calendar, limits
from core.errors import Conflict, OutcomeUnknown, Unavailable
from core.wording import MAX_MESSAGE_LENGTH, shortened

# A refused value is shown again up to twice its field's limit and this much more.
SPARE_CHARACTERS = 1_000


class BoundedField(forms.BoundField):
    """Keeps a refused form small: it would otherwise repeat a huge value in its box and in its errors."""

    def value(self) -> Any:
        value = super().value()
        room = 2 * (getattr(self.field, "max_length", None) or 0) + SPARE_CHARACTERS
        if not isinstance(value, str) or len(value) <= room:
            return value
        is_refused = self.errors if self.is_hidden else self.form.errors
        return value.strip()[:room] if is_refused else value

    @property
    def errors(self) -> ErrorList:
        errors = super().errors
        if all(len(str(error)) <= MAX_MESSAGE_LENGTH for error in errors):
            return errors
        texts = [shortened(str(error), MAX_MESSAGE_LENGTH) for error in errors]
        return self.form.error_class(texts, renderer=self.form.renderer, field_id=self.auto_id)


class Renderer(TemplatesSetting):
    bound_field_class = BoundedField
    form_template_name = "components/form.html"
    field_template_name = "components/field.html"


class DateInput(forms.DateInput):
    input_type = "date"


class DayField(forms.DateField):
    widget = DateInput
    default_validators = [calendar.validate_day]
    default_error_messages = {"invalid": "Enter a real date, such as 2013-11-29."}


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput(attrs={"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
    default_error_messages = dict.fromkeys(("required", "invalid"), "Enter a date and a time.")


class ReasonForm(forms.Form):
    """Asks staff why they are doing something."""

    reason = forms.CharField(
        max_length=limits.MAX_REASON_LENGTH,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text="It goes in the audit trail, and the firm reads it.",
        error_messages={"required": "Enter the reason."},
    )


def posted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form to a POST, and leave it unbound otherwise."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def altered(form: forms.BaseForm, *names: str) -> dict[str, Any]:
    """The values of those fields that the user changed. Each needs `show_hidden_initial`.

    Saving only these does not undo what someone else has changed since the page was drawn.
    """
    return {name: form.cleaned_data[name] for name in names if name in form.changed_data}


@contextmanager
def errors_into(form: forms.BaseForm) -> Iterator[None]:
    """Shows a service's refusal on the form, so that nothing typed is lost."""
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, texts in by_field.items():
            for message in texts:
                form.add_error(name if name in form.fields else None, message)
    except (Conflict, Unavailable, OutcomeUnknown) as refusal:
        form.add_error(None, str(refusal))


def ask(
    request: HttpRequest, form: forms.Form, act: Callable[..., object], done: str, back: str, **wording: Any
) -> HttpResponse:
    """A page with one form. `act` takes its values; `done` is then shown at `back`."""
    if form.is_valid():
        with errors_into(form):
            act(**form.cleaned_data)
            messages.success(request, done)
            return redirect(back)
    return render(request, "components/form_page.html", {"form": form, "back": back, **wording})
