"""How a form shows its errors."""

import re

import pytest
from django import forms


class OneField(forms.Form):
    price = forms.CharField(required=False)


@pytest.mark.parametrize(
    "count, shown",
    [(1, "No &lt;1&gt;."), (4, "No &lt;1&gt;. No &lt;2&gt;. No &lt;3&gt;. The rest are listed above.")],
)
def test_a_field_shows_its_first_errors_as_sentences(count, shown):
    form = OneField({})
    for number in range(1, count + 1):
        form.add_error("price", f"No <{number}>.")
    assert re.search(r'_error">(.*?)</p>', str(form))[1].strip() == shown
