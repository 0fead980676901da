"""Filters orders and executions through the index that suits the filters, however long the list is.

Each index is some filters' columns and then the time, so it gives a page in order and serves the dates too.
The columns of other filters follow, so that a list is counted from the index alone.

PostgreSQL chooses the index from its statistics. SQLite has none, and would as soon walk a firm's million
rows as one account's hundred, so it is left no choice.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Func, Q, Value
from django.db.models.functions import Lower
from django.db.models.lookups import Exact

# The filters that each index serves, with those that leave the fewest rows first.
Choices = Sequence[set[str]]
ORDERS: Choices = [
    {"account", "symbol"},
    {"account"},
    {"firm", "symbol"},
    {"symbol"},
    {"firm", "status"},
    {"firm"},
]
OPEN_ORDERS: Choices = [{"status", "firm", "symbol"}, {"status", "symbol"}, {"status", "firm"}, {"status"}]
EXECUTIONS: Choices = [
    {"account", "symbol"},
    {"account"},
    {"firm", "symbol"},
    {"symbol"},
    {"firm", "side"},
    {"firm"},
]
OFF_BOOK_EXECUTIONS: Choices = [*EXECUTIONS[:2], {"how", "firm"}, *EXECUTIONS[2:4], {"how"}]
# For a query that has an id to go by.
NONE: Choices = []


class Unindexed(Func):
    """A column that SQLite may test, but not look up. Its manual gives the unary plus for this."""

    template = "%(expressions)s"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="+%(expressions)s", **context)


def equal(wanted: Mapping[str, Any], choices: Choices) -> Q:
    """Matches rows that have each value that is not empty, by the first index whose filters are all given."""
    given = {name: value for name, value in wanted.items() if value}
    served = next((names for names in choices if names <= given.keys()), set())
    return Q(
        *(Exact(Unindexed(name), value) for name, value in given.items() if name not in served),
        **{name: given[name] for name in sorted(served)},
    )


def client_id_in_any_case(text: str) -> Q:
    """Matches orders by the firm's id for them. The one index of those ids holds them in lower case."""
    return Q(Exact(Lower("client_order_id"), Lower(Value(text))))


def client_id_is(text: str) -> Q:
    """As `client_id_in_any_case`, but exactly. A plain test would make SQLite ignore that index."""
    return client_id_in_any_case(text) & Q(Exact(Unindexed("client_order_id"), text))
