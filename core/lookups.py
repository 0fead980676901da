"""Makes SQLite ignore the case of every letter, since its LIKE folds only A to Z."""

import re
from typing import Any

from django.db.models import CharField, TextField, lookups


class _InAnyCase(lookups.Lookup):
    # The same test as a regular expression. On SQLite, Python's `re` runs those.
    expression: str

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return self.as_sql(compiler, connection)
        return compiler.compile(lookups.IRegex(self.lhs, self.expression.format(re.escape(self.rhs))))


class IExact(_InAnyCase, lookups.IExact):
    expression = r"\A{}\Z"


class IContains(_InAnyCase, lookups.IContains):
    expression = "{}"


class IStartsWith(_InAnyCase, lookups.IStartsWith):
    expression = r"\A{}"


def register() -> None:
    for field in (CharField, TextField):
        for lookup in (IExact, IContains, IStartsWith):
            field.register_lookup(lookup)
