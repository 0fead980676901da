"""Plain SQL, for the few statements that every call or order makes.

The ORM takes ten times as long to build a query as the database takes to answer it. PostgreSQL then takes
longer to plan a join than to run it, so there each statement is prepared, once for each connection.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import psycopg
from django.db import connections
from django.db.models import Model

Row = TypeVar("Row", bound=Model)
Values = Sequence[Any] | Mapping[str, Any]

# A plan made while a table was small reads all of it, and the server would keep it until the next ANALYZE.
STATEMENTS_PER_PLAN = 1000
_run: WeakKeyDictionary[psycopg.Connection[Any], int] = WeakKeyDictionary()


class _PreparingCursor(psycopg.Cursor[Any]):
    def execute(self, query: Any, params: Any = None, **options: Any) -> Any:
        run = _run[self.connection] = _run.get(self.connection, 0) + 1
        if run % STATEMENTS_PER_PLAN == 0:
            super().execute("DISCARD PLANS")
        return super().execute(query, params, prepare=True)


def cursor() -> Any:
    """As Django's cursor. Give it only fixed texts, since each that it runs is kept by the server."""
    connection: Any = connections["default"]
    # Django cannot log a prepared statement's text.
    if connection.vendor != "postgresql" or connection.queries_logged:
        return connection.cursor()
    connection.close_if_health_check_failed()
    connection.ensure_connection()
    with connection.wrap_database_errors:
        return connection.make_cursor(_PreparingCursor(connection.connection))


def rows(statement: str, values: Values = ()) -> list[Any]:
    with cursor() as opened:
        opened.execute(statement, values)
        return opened.fetchall()


def model(kind: type[Row], names: Sequence[str], values: Sequence[Any]) -> Row:
    """A stored row, from some of its fields. Any other is read when it is first used, as after `only`."""
    given = dict(zip(names, values, strict=True))
    return kind.from_db("default", names, [given[each] for each in _attnames(kind) if each in given])


@cache
def _attnames(kind: type[Model]) -> list[str]:
    return [field.attname for field in kind._meta.concrete_fields]
