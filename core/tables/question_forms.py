"""The forms on which a file's owner answers its questions, or matches its columns to ours."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms

from core.tables.cells import letter, quoted
from core.tables.choices import Choices, Question
from core.tables.columns import Column
from core.tables.steps.header import Sample


class AnswersForm(forms.Form):
    """No answer is chosen beforehand, since any may be the wrong one."""

    def __init__(self, questions: Sequence[Question], **options: Any) -> None:
        super().__init__(label_suffix="", **options)
        for question in questions:
            self.fields[question.name] = forms.ChoiceField(
                label=question.text,
                choices=list(question.options.items()),
                widget=forms.RadioSelect,
                error_messages=dict.fromkeys(("required", "invalid_choice"), "Choose what to do."),
            )

    def added_to(self, choices: Choices) -> Choices:
        return replace(choices, answers={**choices.answers, **self.cleaned_data})


class MatchingForm(forms.Form):
    def __init__(self, columns: Sequence[Column], sample: Sample, **options: Any) -> None:
        super().__init__(label_suffix="", **options)
        self._titles = {f"column_{index}": column.title for index, column in enumerate(columns)}
        self.fields["header_row"] = forms.TypedChoiceField(
            label="The row with the titles",
            help_text="The rows below it are read.",
            coerce=int,
            error_messages={"required": "Choose the row with the titles, or None."},
            choices=[
                ("", "Choose a row"),
                *((number, f"Row {number}") for number, _ in sample.rows),
                (0, "None: read every row"),
            ],
            # With no title that we know, the likeliest row may well be the first row of values.
            initial=sample.header_row if sample.places else "",
        )
        texts = dict(sample.rows).get(sample.header_row) or sample.rows[0][1]
        offered = [
            (letter(at), f"{letter(at)} {quoted(text) if text else ''}") for at, text in enumerate(texts)
        ]
        for name, column in zip(self._titles, columns, strict=True):
            place = sample.places.get(column.title)
            self.fields[name] = forms.ChoiceField(
                label=column.title if column.required else f"{column.title} (optional)",
                help_text=column.meaning,
                required=column.required,
                choices=[("", "Choose a column" if column.required else "Not in the file"), *offered],
                initial="" if place is None else letter(place),
                error_messages=dict.fromkeys(
                    ("required", "invalid_choice"), f"Choose the column for {column.title}."
                ),
            )

    def clean(self) -> None:
        taken: dict[str, str] = {}
        for name, title in self._titles.items():
            if (chosen := self.cleaned_data.get(name)) and taken.setdefault(chosen, title) != title:
                self.add_error(name, f"Column {chosen} is already chosen for {taken[chosen]}.")

    def added_to(self, choices: Choices) -> Choices:
        """Answers were given of other cells, so only that about the sheet is kept."""
        sheet = {name: answer for name, answer in choices.answers.items() if name == "sheet"}
        columns = {title: self.cleaned_data[name] for name, title in self._titles.items()}
        return Choices(sheet, columns, self.cleaned_data["header_row"])
