"""How SQLite carries out a page's queries. PostgreSQL's plans depend on how much is stored."""

import pytest
from django.db import connection


def plans(person, address, table):
    """The steps of each of the page's queries that selects from `table`."""
    if connection.vendor != "sqlite":
        pytest.skip("reads SQLite's query plans")
    queries = []

    def note(execute, sql, parameters, many, context):
        queries.append((sql, parameters))
        return execute(sql, parameters, many, context)

    with connection.execute_wrapper(note):
        assert person.web.get(address).status_code == 200
    with connection.cursor() as cursor:
        return [
            [row[-1] for row in cursor.execute(f"EXPLAIN QUERY PLAN {sql}", parameters).fetchall()]
            for sql, parameters in queries
            if f'FROM "{table}"' in sql
        ]


def assert_indexed(person, address, table, index):
    """Each query of `table` uses the index, and neither reads the whole table nor sorts all that it finds."""
    found = plans(person, address, table)
    assert found, address
    for steps in found:
        assert any(index in step for step in steps), (address, steps)
        assert not {f"SCAN {table}", "USE TEMP B-TREE FOR ORDER BY"}.intersection(steps), (address, steps)
