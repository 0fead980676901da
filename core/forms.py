from collections.abc import Iterator
from contextlib import contextmanager

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting

from core.errors import Conflict, FateUnknown, Unavailable


class Renderer(TemplatesSetting):
    form_template_name = "components/form.html"
    field_template_name = "components/field.html"


class DateInput(forms.DateInput):
    input_type = "date"


@contextmanager
def errors_into(form: forms.BaseForm) -> Iterator[None]:
    """Shows a service's refusal on the form, so that nothing typed is lost."""
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, messages in by_field.items():
            for message in messages:
                form.add_error(name if name in form.fields else None, message)
    except (Conflict, Unavailable, FateUnknown) as refusal:
        form.add_error(None, str(refusal))
